//go:build !unix

package opclink

// inheritOwner has nothing to do where files inherit their folder's access rights.
func inheritOwner(string, string) error { return nil }
