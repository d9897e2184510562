package bridge

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

const (
	maxSentenceBytes = 82 // from the $ to the line feed
	datagramHeader   = "UdPbC\x00"
)

// sentence is one IEC 61162-1 line, such as $ERHBT,5,A,0*hh.
type sentence struct {
	talker, kind string
	fields       []string // already escaped
}

func (s sentence) String() string {
	return "$" + withChecksum(s.talker+s.kind+","+strings.Join(s.fields, ",")) + "\r\n"
}

// room is how many more bytes the sentence can hold.
func (s sentence) room() int { return maxSentenceBytes - len(s.String()) }

func withChecksum(body string) string {
	var sum byte
	for i := range len(body) {
		sum ^= body[i]
	}
	return fmt.Sprintf("%s*%02X", body, sum)
}

// checked returns the text before a checksum, if the two agree.
func checked(text string) (body string, err error) {
	body, sum, _ := strings.Cut(text, "*")
	if withChecksum(body) != body+"*"+strings.ToUpper(sum) {
		return "", errors.New("the checksum is missing or wrong")
	}
	return body, nil
}

// parse reads one line: any tag blocks, then a sentence. It also returns the destinations that the tags name.
func parse(line string) (s sentence, destinations []string, err error) {
	line = strings.TrimRight(line, "\r\n")
	if strings.ContainsFunc(line, func(r rune) bool { return r < ' ' || r > '~' }) {
		return s, nil, errors.New("the line is not printable ASCII")
	}
	if line, destinations, err = cutTags(line); err != nil {
		return s, nil, err
	}
	text, ok := strings.CutPrefix(line, "$")
	if !ok || len(line)+len("\r\n") > maxSentenceBytes {
		return s, nil, errors.New("the line is not a sentence")
	}
	body, err := checked(text)
	if err != nil {
		return s, nil, err
	}
	address, fields, ok := strings.Cut(body, ",")
	if !ok || len(address) != 5 {
		return s, nil, errors.New("the sentence has no talker and kind")
	}
	return sentence{address[:2], address[2:], strings.Split(fields, ",")}, destinations, nil
}

func cutTags(line string) (rest string, destinations []string, err error) {
	for strings.HasPrefix(line, `\`) {
		block, after, closed := strings.Cut(line[1:], `\`)
		tags, err := checked(block)
		if err != nil || !closed {
			return "", nil, errors.New("a tag block is damaged")
		}
		for tag := range strings.SplitSeq(tags, ",") {
			if name, ok := strings.CutPrefix(tag, "d:"); ok {
				destinations = append(destinations, name)
			}
		}
		line = after
	}
	return line, destinations, nil
}

// datagram wraps a sentence for IEC 61162-450. The count runs from 1 to 999.
func datagram(source string, count int, s sentence) string {
	return datagramHeader + `\` + withChecksum("s:"+source+",n:"+strconv.Itoa(count)) + `\` + s.String()
}

// escape writes text as a field of at most limit bytes, and never cuts an escape in two.
// Reserved characters and those of ISO 8859-1 become ^hh, and all others a question mark.
func escape(text string, limit int) string {
	var field strings.Builder
	for _, r := range text {
		piece := string(r)
		switch {
		case unicode.IsControl(r):
			piece = " "
		case r > unicode.MaxLatin1:
			piece = "?"
		case r > unicode.MaxASCII || strings.ContainsRune(`$*,!\^~`, r):
			piece = fmt.Sprintf("^%02X", r)
		}
		if field.Len()+len(piece) > limit {
			break
		}
		field.WriteString(piece)
	}
	return field.String()
}

func beyondLatin1(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxLatin1 })
}
