package config

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"nh3guard/internal/formats/textfile"
)

// undecoded stands for each character of an unknown code page.
const undecoded = "\uFFFD"

var (
	declaredEncoding = regexp.MustCompile(`(?im)^# *encoding: *([\w-]+)`)
	notASCII         = regexp.MustCompile(`[^[:ascii:]]`)
	yamlErrorLine    = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)
)

// document turns a file's bytes into a YAML tree that is safe to walk.
func document(data []byte) (*yaml.Node, *Problem) {
	if len(data) > maxFileBytes {
		return nil, &Problem{Cause: fmt.Sprintf("the file is over the limit of %d MiB", maxFileBytes>>20), Fix: "check that it is the right file"}
	}
	text, guessed, problem := decode(data)
	if problem != nil {
		return nil, problem
	}
	text = strings.ReplaceAll(text, "\u00a0", " ") // pasted from a web page, and no space to YAML
	if problem := checkText(text); problem != nil {
		return nil, problem
	}
	text = withoutBlankTabs(text)
	root, problem := onlyDocument(text)
	if problem != nil {
		return nil, problem
	}
	walk := measurer{guessed: guessed, open: map[*yaml.Node]bool{}}
	return root, walk.measure(root)
}

// withoutBlankTabs removes the tabs that an editor leaves on a blank line or before a comment.
// They show nowhere and indent nothing, yet YAML refuses them.
func withoutBlankTabs(text string) string {
	var plain strings.Builder
	plain.Grow(len(text))
	for line := range strings.Lines(text) {
		content := strings.TrimLeftFunc(line, func(r rune) bool { return r == '\t' || unicode.Is(unicode.Zs, r) })
		if content == "" || content[0] == '\n' || content[0] == '#' {
			plain.WriteString(line[:len(line)-len(strings.TrimLeft(line, " "))])
			line = content
		}
		plain.WriteString(line)
	}
	return plain.String()
}

// decode returns the file's text. A legacy code page that the file does not name
// is only guessed, which is good enough for comments and for nothing else.
func decode(data []byte) (text string, guessed bool, problem *Problem) {
	text, err := textfile.Decode(data, "")
	if _, legacy := errors.AsType[*textfile.CodePageError](err); legacy {
		codePage := "windows-1252"
		declared := declaredEncoding.FindSubmatch(data[:min(len(data), 1024)])
		if guessed = declared == nil; !guessed {
			codePage = string(declared[1])
		}
		text, err = textfile.Decode(data, codePage)
		if guessed {
			text = notASCII.ReplaceAllString(text, undecoded)
		}
	}
	if legacy, ok := errors.AsType[*textfile.CodePageError](err); ok {
		return "", false, codePageProblem(legacy.Line)
	} else if err != nil {
		cause, fix, _ := strings.Cut(err.Error(), "; ")
		return "", false, &Problem{Cause: cause, Fix: fix}
	}
	return text, guessed, nil
}

func codePageProblem(line int) *Problem {
	return &Problem{Line: line, Cause: "this text is not UTF-8, and nothing says which code page it is in",
		Fix: `save the file as UTF-8, or begin it with a line such as "# encoding: windows-1252"`}
}

// checkText refuses what the YAML parser would take long over, or report without a line.
func checkText(text string) *Problem {
	line, marks := 1, 0
	for _, r := range text {
		switch {
		case r == '\n':
			line++
		case strings.ContainsRune(",:-?[{", r):
			marks++
		case unicode.IsControl(r) && r != '\t':
			return &Problem{Line: line, Cause: fmt.Sprintf("this line holds the control character %U", r), Fix: "type the line again"}
		}
	}
	if marks > maxValues {
		return tooManyValues(0)
	}
	return nil
}

func tooManyValues(line int) *Problem {
	return &Problem{Line: line, Fix: "check that it is the right file, and that no alias repeats without need",
		Cause: fmt.Sprintf("with any aliases written out, the file is over the limit of %d values or %d MiB", maxValues, maxFileBytes>>20)}
}

// onlyDocument parses the text. Empty documents, from a stray "---", do no harm.
func onlyDocument(text string) (*yaml.Node, *Problem) {
	var root *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var next yaml.Node
		switch err := decoder.Decode(&next); {
		case err == io.EOF && root == nil:
			return nil, &Problem{Cause: "the file is empty", Fix: `"nh3guard init" writes one to start from`}
		case err == io.EOF:
			return root, nil
		case err != nil:
			return nil, syntaxProblem(text, err)
		case len(next.Content) == 0 || isNull(next.Content[0]):
		case root != nil:
			return nil, &Problem{Line: next.Line, Cause: "a second YAML document begins here", Fix: `keep one vessel to a file, and remove the "---"`}
		default:
			root = next.Content[0]
		}
	}
}

func syntaxProblem(text string, err error) *Problem {
	problem := &Problem{Line: 1, Cause: "this is not valid YAML",
		Fix: "check the indentation and brackets here and just above, and quote text that holds any of : , # [ ] { }"}
	parts := yamlErrorLine.FindStringSubmatch(err.Error())
	if parts == nil {
		return problem
	}
	if name, ok := strings.CutPrefix(parts[2], "unknown anchor '"); ok {
		// The parser's words would repeat the text, which may be a password.
		before, _, _ := strings.Cut(text, "*"+strings.TrimSuffix(name, "' referenced"))
		return &Problem{Line: strings.Count(before, "\n") + 1, Cause: "an alias (*) names no anchor (&) above it", Fix: "correct the name, or quote text that begins with *"}
	}
	problem.Cause += ": " + parts[2]
	if line, err := strconv.Atoi(parts[1]); err == nil {
		problem.Line = line
	}
	if strings.HasPrefix(parts[2], "did not find expected") {
		problem.Line = firstBadLine(text, err, problem.Line)
	}
	number := 0
	for line := range strings.Lines(text) {
		content := strings.TrimLeftFunc(line, unicode.IsSpace)
		if number++; number >= problem.Line && content != "" && strings.Trim(line[:len(line)-len(content)], " ") != "" {
			return &Problem{Line: number, Cause: "this line is indented with a tab or a special space", Fix: "indent with plain spaces"}
		}
	}
	return problem
}

// firstBadLine finds how many lines it takes to cause an error, since
// the parser names only the line before the enclosing block, which may be pages away.
func firstBadLine(text string, err error, named int) int {
	const mostBytes = 256 << 10 // beyond this, parsing again and again would be slow
	if len(text) > mostBytes {
		return named
	}
	lines := strings.SplitAfter(text, "\n")
	count := sort.Search(len(lines)+1, func(count int) bool {
		shorter := yaml.Unmarshal([]byte(strings.Join(lines[:count], "")), new(yaml.Node))
		return shorter != nil && shorter.Error() == err.Error()
	})
	if count > len(lines) {
		return named
	}
	return count
}

// measurer walks a tree with its aliases written out, and stops at the first limit passed.
type measurer struct {
	values, bytes int
	guessed       bool                // the code page is not known
	open          map[*yaml.Node]bool // the aliases being followed
}

func (m *measurer) measure(node *yaml.Node) *Problem {
	m.values++
	m.bytes += len(node.Value)
	switch {
	case m.values > maxValues || m.bytes > maxFileBytes:
		return tooManyValues(node.Line)
	case m.guessed && strings.Contains(node.Value, undecoded):
		return codePageProblem(node.Line)
	case m.open[node]:
		return &Problem{Line: node.Line, Cause: "this alias is inside its own anchor", Fix: "write the value out"}
	case node.Kind == yaml.AliasNode:
		m.open[node] = true
		defer delete(m.open, node)
		return m.measure(node.Alias)
	}
	for _, child := range node.Content {
		if problem := m.measure(child); problem != nil {
			return problem
		}
	}
	return nil
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null" }

// resolve follows an alias.
func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}
