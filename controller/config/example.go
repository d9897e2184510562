package config

import "embed"

//go:embed examples/*.yaml
var examples embed.FS

// ExampleNames lists the commented vessel files that are built in. Both vessels are made up.
func ExampleNames() []string { return []string{"trawler", "small-vessel"} }

// Example returns the built-in vessel file of that name.
func Example(name string) ([]byte, bool) {
	data, err := examples.ReadFile("examples/" + name + ".yaml")
	return data, err == nil
}
