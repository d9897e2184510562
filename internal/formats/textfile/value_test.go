package textfile

import (
	"encoding/csv"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestNumberSpellings(t *testing.T) {
	for text, want := range map[string]float64{
		"25": 25, "+25": 25, "025": 25, "24.9": 24.9, "24,9": 24.9, ",5": 0.5, "5.": 5, "−1,5": -1.5, "0,125": 0.125, "1234.567": 1234.567,
		"10 000": 1e4, "10\u202f000": 1e4, "10'000": 1e4, "10_000": 1e4, "1,000,000": 1e6, "1.250,5": 1250.5, "1,250.5": 1250.5, "1E4": 1e4, "2,5e+01": 25,
	} {
		if got, err := Number(text, 0); got != want || err != nil {
			t.Errorf("%q gave %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", " ", ".", "-", "e5", "NaN", "inf", "0x10", "1e999", "1 2", "1,2,3", "12 ppm", "1.2.3", strings.Repeat("9", 400)} {
		if got, err := Number(text, Point); err == nil {
			t.Errorf("%q gave %v", text, got)
		}
	}
}

func TestThreeFiguresAfterAMarkNeedTheMarkNamed(t *testing.T) {
	_, err := Number("1,250", 0)
	asPoint, _ := Number("1,250", Point)
	asComma, _ := Number("1,250", Comma)
	if err == nil || err.Error() != `"1,250" could mean 1250 or 1.25` || asPoint != 1250 || asComma != 1.25 {
		t.Errorf("got %v, %v and %v", err, asPoint, asComma)
	}
}

func TestDateSpellings(t *testing.T) {
	for want, texts := range map[string][]string{
		"2026-03-17T00:00:00Z": {"2026-03-17", "2026/3/17", "17.03.2026", "17.3.26", "17/03/2026", "3/17/2026", "20260317",
			"17 March 2026", "17-Mar-26", "Tue, Mar 17th, 2026", "3/17/2026 12:00 AM"},
		"2026-03-17T14:05:09Z": {"2026-03-17T14:05:09Z", "2026-03-17 14:05:09 UTC", "17.03.2026 14.05.09", "3/17/2026 2:05:09\u202fPM", "20260317T140509",
			"2026-03-17T15:05:09+01:00", "2026-03-17 10:35:09 -0330"},
		"2026-03-17T12:05:09.25Z": {"2026-03-17 12:05:09,25", "17 mar 2026, 12:05:09.250 p.m."},
		"2026-02-01T00:00:00Z":    {"01.02.2026"},
		"2026-02-02T00:00:00Z":    {"02/02/2026"},
	} {
		for _, text := range texts {
			if got, err := Time(text, ""); err != nil || got.UTC().Format(time.RFC3339Nano) != want {
				t.Errorf("%q gave %v, %v", text, got, err)
			}
		}
	}
	for _, text := range []string{"", "14:05", "2026-02-30", "2026-13-01", "2026-03-17 24:00", "2026-03-17 13:00 PM", "2026-03-17 14:05 CET", "46098", "1.5", "Total"} {
		if got, err := Time(text, ""); err == nil {
			t.Errorf("%q gave %v", text, got)
		}
	}
	_, err := Time("01/02/2026", "")
	american, _ := Time("01/02/2026", MonthFirst)
	if !IsAmbiguous(err) || american.Month() != time.January {
		t.Errorf("got %v and %v", err, american)
	}
}

func TestCSVTextCannotBecomeAFormula(t *testing.T) {
	var out strings.Builder
	w := NewCSVWriter(&out)
	if err := w.Write([]string{"=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t=1", "a;=1", "a\n=1", "＝1", "-1.5", "+3", "1e-7", "AT-101", "", `a "b", c`}); err != nil {
		t.Fatal(err)
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	got, err := csv.NewReader(strings.NewReader(out.String())).Read()
	want := []string{"'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "' =1", "'\t'=1", "a;'=1", "a\n'=1", "'＝1", "-1.5", "+3", "1e-7", "AT-101", "", `a "b", c`}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}

func FuzzValues(f *testing.F) {
	for _, seed := range []string{"1,250", "−1 000,5", "2.5e3", "17 mar 2026, 12:05:09.250 p.m.", "01/02/03", "20260317T140509"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if value, err := Number(text, 0); err == nil {
			withPoint, _ := Number(text, Point)
			withComma, _ := Number(text, Comma)
			if math.IsNaN(value) || math.IsInf(value, 0) || value != withPoint || value != withComma {
				t.Errorf("%q gave %v, or %v or %v by its mark", text, value, withPoint, withComma)
			}
		}
		if at, err := Time(text, ""); err == nil && (at.Year() < 1900 || at.Year() > 9999) {
			t.Errorf("%q gave %v", text, at)
		}
	})
}
