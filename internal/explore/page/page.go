// Package page writes results as HTML pages that stand alone: they need no
// server, load nothing, and can be read without their scripts.
//
// A page NAME has the files NAME.html, which defines the templates "title" and
// "body" for layout.html, and NAME.js. All pages share style.css, and one may add NAME.css.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"errors"
	"html/template"
	"io"

	"github.com/dustin/go-humanize"
)

//go:embed *.html *.js *.css
var assets embed.FS

// A layout is what layout.html is given.
type layout[T any] struct {
	Style  template.CSS
	Script template.JS
	// ScriptHash lets the browser run Script and nothing else, whatever a page holds.
	ScriptHash string
	Content    T
}

// write renders the page with this name. Templates are parsed only now, so that
// commands without a page do not pay for them.
func write[T any](w io.Writer, name string, content T) error {
	style, err1 := assets.ReadFile("style.css")
	if own, err := assets.ReadFile(name + ".css"); err == nil {
		style = append(style, own...)
	}
	script, err2 := assets.ReadFile(name + ".js")
	functions := template.FuncMap{"comma": func(n int) string { return humanize.Comma(int64(n)) }}
	t, err3 := template.New("layout.html").Funcs(functions).ParseFS(assets, "layout.html", name+".html")
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	script = bytes.ReplaceAll(script, []byte("\r"), nil) // a browser drops them before it takes the hash
	hash := sha256.Sum256(script)
	return t.Execute(w, layout[T]{template.CSS(style), template.JS(script), base64.StdEncoding.EncodeToString(hash[:]), content})
}
