package web_test

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"strings"
	"testing"

	"nh3guard/dashboards/panel/web"
	"nh3guard/internal/accounts"
)

// references finds, by the ending of a file's name, what that kind of file loads.
var references = map[string]*regexp.Regexp{
	".html": regexp.MustCompile(`<(?:link|script)\b[^>]*\b(?:href|src)="([^"]+)"`),
	".css":  regexp.MustCompile(`url\("([^"]+)"\)`),
	".js":   regexp.MustCompile(`(?m)^import\b[^']*'([^']+)';`),
}

// A ship has no internet, and one module that is missing stops a whole page.
func TestPagesLoadOnlyWhatIsEmbeddedAndAllOfIt(t *testing.T) {
	loaded := map[string]bool{}
	var follow func(name, from string)
	follow = func(name, from string) {
		if loaded[name] {
			return
		}
		loaded[name] = true
		content, err := fs.ReadFile(web.Files, name)
		if err != nil {
			t.Errorf("%s loads %s, which is not embedded", from, name)
		}
		if pattern := references[path.Ext(name)]; pattern != nil {
			for _, match := range pattern.FindAllStringSubmatch(string(content), -1) {
				target, absolute := strings.CutPrefix(match[1], "/")
				if !absolute {
					target = path.Join(path.Dir(name), target)
				}
				follow(target, name)
			}
		}
	}
	for _, page := range pages(t) {
		follow(page, "")
	}

	err := fs.WalkDir(web.Files, ".", func(name string, entry fs.DirEntry, err error) error {
		notByAPage := strings.HasSuffix(name, ".LICENSE.txt") || name == "static/lib/types.js" || strings.HasPrefix(name, "static/messages/")
		if err == nil && !entry.IsDir() && !loaded[name] && !notByAPage {
			t.Errorf("no page loads %s", name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

// The content security policy would refuse these without a word to the crew.
func TestPagesHaveNoInlineScriptOrStyle(t *testing.T) {
	inline := regexp.MustCompile(`(?i)<style|\s(style|on\w+)=|<script[^>]*>[^<]`)
	for _, page := range pages(t) {
		content, err := fs.ReadFile(web.Files, page)
		if err != nil {
			t.Fatal(err)
		}
		if found := inline.Find(content); found != nil {
			t.Errorf("%s has %q", page, found)
		}
	}
}

// The pages name the role that a control needs, and the server decides by a table of its own.
func TestPagesNameTheRolesThatTheServerRequires(t *testing.T) {
	script, err := fs.ReadFile(web.Files, "static/ui/control.js")
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range accounts.Surveyor.Commands() {
		role, _ := accounts.LeastRole(kind)
		if entry := fmt.Sprintf(" %s: '%s',", kind, role); !strings.Contains(string(script), entry) {
			t.Errorf("control.js lacks%s", entry)
		}
	}
}

func pages(t *testing.T) []string {
	t.Helper()
	names, err := fs.Glob(web.Files, "*.html")
	if err != nil || len(names) == 0 {
		t.Fatalf("found the pages %v: %v", names, err)
	}
	return names
}
