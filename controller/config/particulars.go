package config

import (
	"fmt"
	"regexp"
)

var imoPattern = regexp.MustCompile(`^(?i:IMO)?\s*(\d{7})$`)

func readParticulars(s *section) Particulars {
	return Particulars{
		IMO: s.imo(), ClassNumber: s.text("class_number"), Flag: s.text("flag"), Owner: s.text("owner"), Yard: s.text("yard"),
		Revision: s.text("revision"), Date: s.date("date"),
	}
}

// imo reads an IMO number, and returns its seven digits.
func (s *section) imo() string {
	text := s.text("imo")
	if text == "" {
		return ""
	}
	parts := imoPattern.FindStringSubmatch(text)
	if parts == nil {
		s.fail("imo", fmt.Sprintf("imo %.64q is not an IMO number", text), "write its seven digits, or use class_number for a vessel that has none")
		return ""
	}
	digits, sum := parts[1], 0
	for i, digit := range digits[:6] {
		sum += int(digit-'0') * (7 - i)
	}
	if sum%10 != int(digits[6]-'0') {
		s.warn("imo", "imo "+digits+" has a wrong digit: its last digit does not agree with the others", "copy it again from the vessel's certificate")
	}
	return digits
}
