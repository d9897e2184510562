package panel

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"nh3guard/dashboards/panel/web"
	"nh3guard/internal/accounts"
	"nh3guard/internal/testkit/example"
	"nh3guard/logic"
)

func TestEveryLanguageHasEveryMessageAndPlaceholder(t *testing.T) {
	all := builtInMessages()
	if diff := cmp.Diff([]string{"en", "es", "id", "ru", "vi", "zh-TW"}, slices.Sorted(maps.Keys(all))); diff != "" {
		t.Error(diff)
	}
	for tag, texts := range all {
		if diff := cmp.Diff(slices.Sorted(maps.Keys(all["en"])), slices.Sorted(maps.Keys(texts))); diff != "" {
			t.Errorf("%s.json (-missing +unknown):\n%s", tag, diff)
		}
		for key, text := range texts {
			if err := checkMessage(key, text); err != nil {
				t.Errorf("%s.json: %s: %v", tag, key, err)
			}
		}
	}
}

// A display finds a translation by the controller's exact English, so a change of that must reach every message file.
func TestEnglishMessagesAreTheLogicsOwnWords(t *testing.T) {
	wanted := messages{}
	for _, kind := range logic.AlarmKinds() {
		wanted["alarm."+string(kind)], wanted["action."+string(kind)] = new(logic.Plant).Wording(kind, "")
	}
	for _, kind := range logic.InputKinds() {
		wanted["input."+string(kind)] = kind.Traits().Name
	}
	plant := example.Vessel(t, "trawler").Plant
	_, wanted["said.relief_line"] = plant.Wording(logic.GasAlarm, "relief")
	plant.Space("machinery").Design.OutletDistanceM = new(float64)
	_, near := plant.Wording(logic.GasAlarm, "machinery")
	wanted["said.shut_openings"] = strings.Replace(near, wanted["action.gas_alarm"], "{action}", 1)

	for key, text := range wanted {
		if got := builtInMessages()["en"][key]; got != text {
			t.Errorf("%s is %q in the logic and %q in web/static/messages/en.json; correct it there, and in each translation", key, text, got)
		}
	}
}

// Refusals and details have no kind, so a display knows them by their words. Reworded ones would show in English.
func TestTranslatedSentencesAreStillInTheSource(t *testing.T) {
	var source strings.Builder
	for _, pattern := range []string{"logic/*.go", "logic/internal/*/*.go", "sensors/*.go", "internal/commissioning/matrix/*.go"} {
		names, _ := filepath.Glob(filepath.Join("../..", pattern))
		for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
			content, err := os.ReadFile(name)
			must(t, err)
			source.Write(content)
		}
	}
	for key, text := range builtInMessages()["en"] {
		for _, part := range placeholder.Split(text, -1) {
			if part = strings.Trim(part, " ."); strings.HasPrefix(key, "said.") && !strings.Contains(source.String(), part) {
				t.Errorf("the controller does not say %q; correct %s in web/static/messages", part, key)
			}
		}
	}
}

func TestEveryKindThatAPageNamesHasAMessage(t *testing.T) {
	keys := []string{"role.viewer"}
	for _, kind := range logic.OutputKinds() {
		keys = append(keys, "output."+string(kind))
	}
	for _, kind := range logic.InputKinds() {
		if effect := kind.Traits().Effect; effect != "" {
			keys = append(keys, "start."+string(effect))
		}
	}
	for _, kind := range accounts.Surveyor.Commands() {
		role, _ := accounts.LeastRole(kind)
		keys = append(keys, "role."+role.String())
	}
	for _, key := range keys {
		if builtInMessages()["en"][key] == "" {
			t.Errorf("en.json lacks %s", key)
		}
	}
}

func TestScriptsAndEnglishMessagesHaveTheSameKeys(t *testing.T) {
	english := builtInMessages()["en"]
	groups := map[string]bool{}
	for key := range english {
		if group, _, found := strings.Cut(key, "."); found {
			groups[group] = true
		}
	}
	var scripts strings.Builder
	names, _ := fs.Glob(web.Files, "static/*/*.js")
	for _, name := range names {
		if content, _ := fs.ReadFile(web.Files, name); !strings.Contains(name, "/vendor/") {
			scripts.Write(content)
		}
	}
	source := scripts.String()
	// A key is what t is given, or any text that begins with a group's name. An element's selector is neither.
	for _, match := range regexp.MustCompile(`(\bt\(|\bh\(|mount\([^,]+, )?'([a-z_]+)((?:\.[a-z_]+)*)'`).FindAllStringSubmatch(source, -1) {
		key := match[2] + match[3]
		if isKey := match[1] == "t(" || match[1] == "" && match[3] != "" && groups[match[2]]; isKey && english[key] == "" {
			t.Errorf("a script uses %s, which en.json lacks", key)
		}
	}
	for key := range english {
		group := key[:strings.LastIndex(key, ".")+1]
		computed := group == "action." || group == "said." || group != "" && strings.Contains(source, "`"+group+"${")
		if !computed && !strings.Contains(source, "'"+key+"'") {
			t.Errorf("no script uses %s", key)
		}
	}
}

func TestAnOwnerCorrectsAndAddsMessages(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string]string{
		"en.json":      "\ufeff" + `{"action.gas_alarm": "Get out.", "trip_in": "Trip soon", "key.reset": " ", "key.silnce": "Hush", "own.Fish hold": "Hold"}`,
		"FIL.json":     `{"key.silence": "Patahimikin"}`,
		"ko.json":      "{\n\"key.silence\": \"x\",\n}",
		"ja.json":      `{"key": {"silence": "x"}}`,
		"de.json":      "{\"back\": \"Zur\xfcck\"}",
		"fr.json":      strings.Repeat(" ", maxMessageFileBytes+1),
		"my copy.json": `{}`,
		"notes.txt":    "anything",
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	s := newShip(t, func(o *Options) { o.Vessel.Panel.MessagesDir, o.Vessel.Panel.Languages = dir, []string{"fil", "th"} })
	got := decoded[catalogue](t, s.remote().expect(200, "GET /api/v1/messages", ""))

	english := builtInMessages()["en"]
	wanted := maps.Clone(english)
	wanted["action.gas_alarm"], wanted["own.Fish hold"] = "Get out.", "Hold"
	if diff := cmp.Diff(wanted, got.Messages["en"]); diff != "" {
		t.Error(diff)
	}
	if got.Sentences["action.gas_alarm"] != english["action.gas_alarm"] {
		t.Errorf("the correction changed the sentence that finds it: %q", got.Sentences["action.gas_alarm"])
	}
	if diff := cmp.Diff(messages{"language.name": "fil", "key.silence": "Patahimikin"}, got.Messages["fil"]); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]string{
		`de.json is not used: save it with the encoding UTF-8.`,
		`en.json: "key.reset" is not used: it is empty.`,
		`en.json: "key.silnce" is not used: there is no such key; see /static/messages/en.json.`,
		`en.json: "trip_in" is not used: it must have the same placeholders as "Trip in {time}".`,
		`fr.json is not used: it is larger than 512 KiB.`,
		`ja.json is not used: it must be one JSON object of texts, such as {"key.silence": "Silence"}.`,
		`ko.json is not used: line 3 is not correct JSON (invalid character '}' looking for beginning of object key string).`,
		`my copy.json is not used: its name must be a language tag, as in es.json or zh-TW.json.`,
		`The vessel's language th has no messages. Add th.json to the messages folder.`,
	}, got.Problems); diff != "" {
		t.Error(diff)
	}
}

func TestAMissingMessagesFolderLeavesTheBuiltInOnes(t *testing.T) {
	got := newCatalogue(nil, filepath.Join(t.TempDir(), "gone"))
	if len(got.Problems) != 1 || strings.Contains(got.Problems[0], "gone") || !cmp.Equal(got.Messages, builtInMessages()) {
		t.Errorf("got %d languages and the problems %q", len(got.Messages), got.Problems)
	}
}

func TestAnOwnersFileIsReadAgainAndAHungDiskStopsNoPage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := make(chan string, 1)
		file := rereader[string]{read: func() string { return <-disk }}
		expect := func(want string) {
			t.Helper()
			if got := file.latest("built in"); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		}
		expect("built in")
		disk <- "first"
		expect("first")
		disk <- "second"
		expect("first")
		time.Sleep(rereadAfter)
		expect("second")
		time.Sleep(rereadAfter)
		expect("second")
		close(disk)
	})
}
