package api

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

// ErrorBody is the answer to a request that failed.
type ErrorBody struct {
	Error string `json:"error"`
}

// WriteJSON answers with a value.
func WriteJSON(w http.ResponseWriter, status int, value any) {
	WriteEncoded(w, status, Encode(value))
}

// Encode returns a value as JSON.
func Encode(value any) []byte {
	body, err := json.Marshal(value)
	if err != nil {
		panic(err) // a fault in the program, which the panel reports
	}
	return body
}

// WriteEncoded answers with JSON that is ready.
func WriteEncoded(w http.ResponseWriter, status int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	// A failed write means that the caller has gone.
	_, _ = w.Write(body)
	_, _ = io.WriteString(w, "\n")
}

// WriteError answers with a message, which a page may show to the crew as it is.
func WriteError(w http.ResponseWriter, status int, message string) {
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Bearer realm="nh3guard"`)
	}
	w.Header().Del("Content-Disposition")
	WriteJSON(w, status, ErrorBody{message})
}

// ReadJSON reads a request's body. If it cannot, it answers with the reason and returns false.
func ReadJSON(w http.ResponseWriter, r *http.Request, into any) bool {
	status, why := DecodeBody(r, into)
	if status != 0 {
		WriteError(w, status, why)
	}
	return status == 0
}

// DecodeBody returns the status and reason with which to refuse a body, or zero.
func DecodeBody(r *http.Request, into any) (status int, why string) {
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
	return http.StatusBadRequest, "The body cannot be used: " + Clip(cause, 200) + ". See /api/v1/openapi.yaml."
}

// Clip makes a caller's text fit for one short line of the log.
func Clip(text string, characters int) string {
	runes := []rune(OneLine(text))
	if len(runes) > characters {
		return string(runes[:characters]) + "…"
	}
	return string(runes)
}

// OneLine turns each run of white space and control characters into one space.
func OneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
	}), " ")
}
