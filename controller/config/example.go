package config

import (
	"embed"
	"regexp"
)

//go:embed examples/*.yaml
var examples embed.FS

// ExampleNames lists the commented vessel files that are built in. The vessels are made up.
func ExampleNames() []string {
	return []string{"trawler", "small-vessel", "modbus-vessel", "trawler-pair"}
}

// Example returns the built-in vessel file of that name.
func Example(name string) ([]byte, bool) {
	if name == "trawler-pair" {
		single, _ := Example("trawler")
		return paired(single), true
	}
	data, err := examples.ReadFile("examples/" + name + ".yaml")
	return data, err == nil
}

const examplePair = `
# Two controllers run this file, one with "--side a" and one with "--side b". Either one trips.
# Side b writes its own variables, node_b and watchdog_b. docs/pair.md says what the PLC must do with them.
pair:
  a: 127.0.0.1:7400       # aboard, each side's address on the ship's network
  b: 127.0.0.1:7401
  secret_file: pair.secret
`

// paired gives an example a second controller, so that the two examples cannot drift apart.
func paired(file []byte) []byte {
	outputs, node := regexp.MustCompile(`(?m)^    outputs:\n(?:      .*\n)+`), regexp.MustCompile(`node: ([^,]+),`)
	file = outputs.ReplaceAllFunc(file, func(list []byte) []byte { return node.ReplaceAll(list, []byte("$0 node_b: ${1}.B,")) })
	file = regexp.MustCompile(`(?m)^    watchdog: (\S+).*\n`).ReplaceAll(file, []byte("${0}    watchdog_b: ${1}.B\n"))
	return regexp.MustCompile(`(?m)^rules: .*\n`).ReplaceAll(file, []byte("${0}"+examplePair))
}
