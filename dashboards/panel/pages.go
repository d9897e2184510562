package panel

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"fmt"
	"io/fs"
	"net/http"
	"strings"
	"time"

	"nh3guard/dashboards/panel/web"
)

//go:embed openapi.yaml
var openAPI []byte

func serveOpenAPI(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/yaml")
	serveContent(w, r, "openapi.yaml", openAPI)
}

// servePage returns a handler for one of the files in [web.Files].
func servePage(name string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		content, err := fs.ReadFile(web.Files, name)
		if err != nil {
			http.NotFound(w, r)
			return
		}
		serveContent(w, r, name, content)
	}
}

func serveStatic(w http.ResponseWriter, r *http.Request) {
	servePage(strings.TrimPrefix(r.URL.Path, "/"))(w, r)
}

// serveContent has browsers ask each time, so that none runs old scripts after an upgrade.
func serveContent(w http.ResponseWriter, r *http.Request, name string, content []byte) {
	sum := sha256.Sum256(content)
	w.Header().Set("ETag", fmt.Sprintf(`"%x"`, sum[:12]))
	w.Header().Set("Cache-Control", "no-cache")
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
}
