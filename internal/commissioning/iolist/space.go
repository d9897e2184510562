package iolist

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/gosimple/unidecode"
	"golang.org/x/text/unicode/norm"

	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
)

// space gathers the rows that name one space.
type space struct {
	origin
	id, title          string
	name, kind, serves fact
	points             map[string][]point
}

// fact is something that any of several rows may say, so long as they agree.
type fact struct {
	origin
	text string
}

func (l *list) learn(known *fact, key, text string, at origin) {
	switch {
	case text == "":
	case known.text == "":
		*known = fact{origin: at, text: text}
	case spelling.Fold(known.text) != spelling.Fold(text):
		l.fail(at, "%s is %.64q here but %.64q in %s; make them agree", key, text, known.text, known.from(at))
	}
}

// placeIn returns a row's space, or nil.
func (l *list) placeIn(s *sheet, row table.Row, at origin) *space {
	title := s.cell(row, "space")
	if title == "" {
		l.fail(at, "space is empty; name the space that this point protects")
		return nil
	}
	found := l.spaceByName[spelling.Fold(title)]
	if found == nil {
		found = &space{origin: at, title: title, id: slug(title), points: map[string][]point{}}
		// Two names may come to one id, or to none.
		for stem, count := cmp.Or(found.id, "space"), len(l.spaces)+1; found.id == "" || l.spaceByID[found.id] != nil; count++ {
			found.id = fmt.Sprintf("%s-%d", stem, count)
		}
		l.spaces, l.spaceByName[spelling.Fold(title)], l.spaceByID[found.id] = append(l.spaces, found), found, found
	}
	l.learn(&found.name, "space_name", s.cell(row, "space_name"), at)
	l.learn(&found.kind, "space_kind", s.cell(row, "space_kind"), at)
	l.learn(&found.serves, "serves", s.cell(row, "serves"), at)
	return found
}

// spaceID returns the id of the space that a cell names, or else the cell, for the vessel file's checks to refuse.
func (l *list) spaceID(title string) string {
	if found := l.spaceByName[spelling.Fold(title)]; found != nil {
		return found.id
	}
	return cmp.Or(slug(title), title)
}

// spaceIDs reads a cell that names one or more spaces.
func (l *list) spaceIDs(text string) []string {
	titles := []string{text}
	if l.spaceByName[spelling.Fold(text)] == nil {
		titles = listBreaks.Split(strings.Trim(text, "[]"), -1)
	}
	for i, title := range titles {
		titles[i] = l.spaceID(title)
	}
	return titles
}

var notInID = regexp.MustCompile(`[^a-z0-9_]+`)

// slug makes an id of a name in any script. It is empty for a name with no letter or figure.
func slug(name string) string {
	const longest = 56 // leaves room for a number
	var latin strings.Builder
	for _, r := range norm.NFKC.String(name) {
		if unicode.In(r, unicode.L, unicode.M, unicode.Nd) {
			latin.WriteString(strings.Trim(unidecode.Unidecode(string(r)), `'"`+"`")) // these stand for soft and hard signs
		} else {
			latin.WriteRune(r)
		}
	}
	id := strings.Trim(notInID.ReplaceAllString(strings.ToLower(latin.String()), "-"), "-")
	return id[:min(len(id), longest)]
}
