package main

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"nh3guard/internal/testkit"
)

var (
	fencedCode     = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	linkTarget     = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	pageHeading    = regexp.MustCompile(`(?m)^#+ (.+)`)
	leftFromAnchor = regexp.MustCompile(`[^\pL\pN_ -]`)
)

func TestEveryLinkInTheManualResolves(t *testing.T) {
	root := testkit.Root(t)
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	links := 0
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		for _, link := range linkTarget.FindAllStringSubmatch(prose(t, page), -1) {
			if strings.Contains(link[1], ":") {
				continue
			}
			links++
			target := page
			file, anchor, _ := strings.Cut(link[1], "#")
			if file != "" {
				target = filepath.Join(filepath.Dir(page), file)
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", filepath.Base(page), file)
			} else if anchor != "" && !slices.Contains(anchors(prose(t, target)), anchor) {
				t.Errorf("%s links to %s, but there is no such heading", filepath.Base(page), link[1])
			}
		}
	}
	if len(pages) == 0 || links == 0 {
		t.Errorf("found %d pages and %d links", len(pages), links)
	}
}

// prose returns a page without its blocks of code, whose comments look like headings.
func prose(t *testing.T, page string) string {
	t.Helper()
	text, err := os.ReadFile(page)
	testkit.Must(t, err)
	return fencedCode.ReplaceAllString(string(text), "")
}

// anchors names a page's headings as GitHub does.
func anchors(text string) (names []string) {
	for _, heading := range pageHeading.FindAllStringSubmatch(text, -1) {
		names = append(names, strings.ReplaceAll(leftFromAnchor.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-"))
	}
	return names
}
