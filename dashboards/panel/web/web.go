// Package web holds the panel's pages, scripts and styles.
//
// The scripts are plain ES modules with JSDoc types, served as they are written.
// They work under a strict content security policy: there is no inline script or
// style, and data reaches the page only as text nodes and attributes.
package web

import (
	"embed"
	"io/fs"
)

//go:embed *.html static
var files embed.FS

// Files holds each page at its root, and all that the pages load under static/.
var Files fs.FS = files
