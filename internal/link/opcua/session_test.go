package opcua

import (
	"testing"

	"github.com/gopcua/opcua/ua"

	"nh3guard/internal/link/opcua/opctest"
)

func TestResolve(t *testing.T) {
	s := &Session{namespaces: []string{"http://opcfoundation.org/UA/", "urn:other", "http://maker.example/plc"}}
	for text, want := range map[string]string{
		"ns=3;s=AT-101":                       "ns=3;s=AT-101",
		`ns=3;s="DB1"."a;b"`:                  `ns=3;s="DB1"."a;b"`,
		"i=2255":                              "i=2255",
		"nsu=http://maker.example/plc;i=70":   "ns=2;i=70",
		"nsu=http://maker.example/plc;s=Horn": "ns=2;s=Horn",
		"nsu=urn:absent;s=Horn":               "NoNamespace",
		"":                                    "BadNodeIdInvalid",
		"AT-101":                              "BadNodeIdInvalid",
		"ns=1;AT-101":                         "BadNodeIdInvalid",
		"ns=1;s=":                             "BadNodeIdInvalid",
		"ns=1;i=x":                            "BadNodeIdInvalid",
		"ns=70000;i=1":                        "BadNodeIdInvalid",
	} {
		node := s.Resolve(text)
		got := node.missing.Error()
		if node.id != nil {
			got = node.id.String()
			if encoded, _ := node.id.Encode(); encoded[0]&0xC0 != 0 {
				t.Errorf("%q is sent as an expanded id", text)
			}
		}
		if got != want {
			t.Errorf("%q is %s, want %s", text, got, want)
		}
	}
}

func TestWatchEndsASessionOnlyWhenItsOwnNamespacesMove(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		before, after []string
		ends          bool
	}{
		"moved":          {[]string{"urn:plant"}, []string{"urn:new", "urn:plant"}, true},
		"appeared":       {nil, []string{"urn:plant"}, true},
		"another's came": {[]string{"urn:plant"}, []string{"urn:plant", "urn:new"}, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			plc := opctest.Start(t)
			plc.SetNamespaces(c.before...)
			s := open(t, New(plc.Link(), nil))
			s.Resolve("nsu=urn:plant;s=AT-101")
			plc.SetNamespaces(c.after...)
			if err := s.checkNamespaces(); (err != nil) != c.ends {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestAStatusIsJudgedByItsSeverity(t *testing.T) {
	const atHighLimit = 0x0600
	for _, c := range []struct {
		status    ua.StatusCode
		name      string
		good, bad bool
	}{
		{ua.StatusGood, "Good", true, false},
		{ua.StatusGood | atHighLimit, "Good", true, false},
		{ua.StatusGoodLocalOverride, "GoodLocalOverride", true, false},
		{ua.StatusUncertainLastUsableValue, "UncertainLastUsableValue", false, false},
		{ua.StatusBadSensorFailure | atHighLimit, "BadSensorFailure", false, true},
		{0xC0010000, "0xC0010000", false, true}, // reserved, and to be taken as Bad
	} {
		if s := Status(c.status); s.Error() != c.name || s.Good() != c.good || s.Bad() != c.bad {
			t.Errorf("%s: is %v, good %v, bad %v", c.name, s, s.Good(), s.Bad())
		}
	}
}
