// Package buildinfo says which build of nh3guard this is.
package buildinfo

import "runtime/debug"

// release is set by the linker in packaged builds.
var release string

// Version returns the release, or the module version that the go command recorded.
func Version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "development"
}
