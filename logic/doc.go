// Package logic holds the plant model and every safety decision.
//
// It is pure: no I/O, clock, goroutine or lock. [State.Step] takes the time, what
// a link has just reported and any commands; it returns demands and events as
// data. Read step.go first, and then the files in the order of a step:
//
//	what to believe    link, heartbeat, health
//	gas and buttons    gas, confirm, input, trip, manual
//	the crew           operate, reset, bypass, injection
//	the outputs        demand, hold, supervise, annunciate
//	a restart          memory, restore, rewired
//	a pair             pair, share, merge, answer, rejoin
//
// The rest decides nothing: the model (plant, report, command, event), the alarm list and
// its words (alarm, alarmkind, inputkind, guidance), the views (view, show, exposure), and internal/.
package logic
