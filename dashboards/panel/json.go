package panel

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/http"
	"strings"
	"unicode"
)

type errorBody struct {
	Error string `json:"error"`
}

// writeJSON answers with a value.
func writeJSON(w http.ResponseWriter, status int, value any) {
	writeEncoded(w, status, encode(value))
}

func encode(value any) []byte {
	body, err := json.Marshal(value)
	if err != nil {
		panic(err) // a fault in the program, which ServeHTTP reports
	}
	return body
}

func writeEncoded(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	// A failed write means that the caller has gone.
	_, _ = w.Write(body)
	_, _ = io.WriteString(w, "\n")
}

// writeError answers with a message, which a page may show to the crew as it is.
func writeError(w http.ResponseWriter, status int, message string) {
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer realm="nh3guard"`)
	}
	w.Header().Del("Content-Disposition")
	writeJSON(w, status, errorBody{message})
}

// readJSON reads a request's body. If it cannot, it answers with the reason and returns false.
func readJSON(w http.ResponseWriter, r *http.Request, into any) bool {
	status, why := decodeBody(r, into)
	if status != 0 {
		writeError(w, status, why)
	}
	return status == 0
}

// decodeBody returns the status and reason with which to refuse a body, or zero.
func decodeBody(r *http.Request, into any) (status int, why string) {
	// Another site's page cannot send this type without asking first, and it is never told yes.
	if kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); kind != "application/json" {
		return http.StatusUnsupportedMediaType, "Send the body as Content-Type: application/json."
	}
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if err == nil {
		if _, err = decoder.Token(); err == io.EOF {
			return 0, ""
		} else if err == nil {
			err = errors.New("more follows the first value")
		}
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return http.StatusRequestEntityTooLarge, fmt.Sprintf("The body is over the limit of %d bytes.", tooLarge.Limit)
	}
	cause := strings.TrimPrefix(err.Error(), "json: ")
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && mismatch.Field != "" {
		cause = fmt.Sprintf("%s cannot be a JSON %s", mismatch.Field, mismatch.Value)
	} else if ok || err == io.EOF {
		cause = "it is not a JSON object"
	}
	return http.StatusBadRequest, "The body cannot be used: " + clip(cause, 200) + ". See /api/v1/openapi.yaml."
}

// clip makes a caller's text fit for one short line of the log.
func clip(text string, characters int) string {
	runes := []rune(oneLine(text))
	if len(runes) > characters {
		return string(runes[:characters]) + "…"
	}
	return string(runes)
}

// oneLine turns each run of white space and control characters into one space.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
	}), " ")
}
