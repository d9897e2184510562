package panel

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/language"

	"nh3guard/controller/config"
	"nh3guard/dashboards/panel/web"
	"nh3guard/internal/accounts/api"
)

// Limits on an owner's message files.
const (
	maxMessageFiles     = 32
	maxMessageFileBytes = 512 << 10
	maxMessageProblems  = 20
)

// messages is one language's texts, by key.
type messages map[string]string

// catalogue is all that a display needs to word itself.
type catalogue struct {
	Defaults []string            `json:"defaults"`
	Messages map[string]messages `json:"messages"` // by language tag
	// Sentences is the controller's own English, by which a display finds the key of a translation.
	// An owner's corrections do not change it.
	Sentences messages `json:"sentences"`
	Problems  []string `json:"problems"`
}

var placeholder = regexp.MustCompile(`\{\w+\}`)

var builtInMessages = sync.OnceValue(func() map[string]messages {
	all := map[string]messages{}
	names, _ := fs.Glob(web.Files, "static/messages/*.json")
	for _, name := range names {
		content, _ := fs.ReadFile(web.Files, name)
		all[strings.TrimSuffix(filepath.Base(name), ".json")], _ = parseMessages(content) // a test reads each one
	}
	return all
})

// serveMessages reads the owner's files again when a page is loaded, since a restart would stop the plant.
func serveMessages(settings config.Panel) http.HandlerFunc {
	without := sync.OnceValue(func() []byte { return api.Encode(newCatalogue(settings.Languages, "")) })
	with := rereader[[]byte]{read: func() []byte { return api.Encode(newCatalogue(settings.Languages, settings.MessagesDir)) }}
	return func(w http.ResponseWriter, r *http.Request) {
		content := without()
		if settings.MessagesDir != "" {
			content = with.latest(content)
		}
		w.Header().Set("Content-Type", "application/json")
		serveContent(w, r, "messages.json", content)
	}
}

// newCatalogue never fails: what is wrong in a file is left out and listed, and the display still starts.
func newCatalogue(defaults []string, dir string) *catalogue {
	c := &catalogue{Defaults: append([]string{}, defaults...), Messages: map[string]messages{}, Sentences: messages{}, Problems: []string{}}
	for tag, texts := range builtInMessages() {
		c.Messages[tag] = maps.Clone(texts)
	}
	for key, text := range c.Messages["en"] {
		if strings.HasPrefix(key, "action.") || strings.HasPrefix(key, "said.") {
			c.Sentences[key] = text
		}
	}
	if dir != "" {
		c.addDir(dir)
	}
	tags := slices.Collect(maps.Keys(c.Messages))
	for _, wanted := range defaults {
		if !slices.ContainsFunc(tags, func(tag string) bool { return strings.EqualFold(baseOf(tag), baseOf(wanted)) }) {
			c.problem("The vessel's language %s has no messages. Add %s.json to the messages folder.", wanted, wanted)
		}
	}
	return c
}

func baseOf(tag string) string {
	base, _, _ := strings.Cut(tag, "-")
	return base
}

func (c *catalogue) problem(format string, arguments ...any) {
	if len(c.Problems) < maxMessageProblems {
		c.Problems = append(c.Problems, fmt.Sprintf(format, arguments...))
	}
}

func (c *catalogue) addDir(dir string) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		c.problem("The messages folder cannot be read: %v. Correct it in the vessel file.", withoutPath(err))
	}
	entries = slices.DeleteFunc(entries, func(entry fs.DirEntry) bool {
		return strings.HasPrefix(entry.Name(), ".") || !strings.EqualFold(filepath.Ext(entry.Name()), ".json")
	})
	if len(entries) > maxMessageFiles {
		c.problem("The messages folder has more than %d files. Only the first %[1]d are used.", maxMessageFiles)
		entries = entries[:maxMessageFiles]
	}
	for _, entry := range entries {
		if err := c.addFile(dir, entry.Name()); err != nil {
			c.problem("%s is not used: %v.", entry.Name(), err)
		}
	}
}

func (c *catalogue) addFile(dir, name string) error {
	parsed, err := language.Parse(strings.TrimSuffix(name, filepath.Ext(name)))
	if err != nil || parsed == language.Und || len(parsed.Extensions()) > 0 {
		return errors.New("its name must be a language tag, as in es.json or zh-TW.json")
	}
	content, err := readAtMost(filepath.Join(dir, name), maxMessageFileBytes)
	if err != nil {
		return err
	}
	texts, err := parseMessages(content)
	if err != nil {
		return err
	}
	tag := parsed.String()
	if c.Messages[tag] == nil {
		c.Messages[tag] = messages{"language.name": tag}
	}
	for _, key := range slices.Sorted(maps.Keys(texts)) {
		if err := checkMessage(key, texts[key]); err != nil {
			c.problem("%s: %.60q is not used: %v.", name, key, err)
		} else {
			c.Messages[tag][key] = texts[key]
		}
	}
	return nil
}

func parseMessages(content []byte) (texts messages, err error) {
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	if !utf8.Valid(content) {
		return nil, errors.New("save it with the encoding UTF-8")
	}
	err = json.Unmarshal(content, &texts)
	var syntax *json.SyntaxError
	switch {
	case errors.As(err, &syntax):
		return nil, fmt.Errorf("line %d is not correct JSON (%w)", 1+bytes.Count(content[:syntax.Offset], []byte("\n")), err)
	case err != nil:
		return nil, errors.New(`it must be one JSON object of texts, such as {"key.silence": "Silence"}`)
	}
	return texts, nil
}

// checkMessage refuses a text that would hide something from the crew.
func checkMessage(key, text string) error {
	english, known := builtInMessages()["en"][key]
	switch wanted := placeholders(english); {
	case strings.TrimSpace(text) == "":
		return errors.New("it is empty")
	case strings.HasPrefix(key, "own."):
		return nil
	case !known:
		return errors.New("there is no such key; see /static/messages/en.json")
	case !slices.Equal(placeholders(text), wanted):
		return fmt.Errorf("it must have the same placeholders as %q", english)
	}
	return nil
}

func placeholders(text string) []string {
	return slices.Compact(slices.Sorted(slices.Values(placeholder.FindAllString(text, -1))))
}
