// Package logic holds the plant model and every safety decision.
//
// It is pure: no I/O, clock, goroutine or lock. [State.Step] takes the time, what
// a link has just reported and any commands; it returns demands and events as
// data. Read step.go first: it calls each other file in turn.
package logic
