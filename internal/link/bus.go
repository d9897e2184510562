package link

// Bus is a session whose devices answer, or fail, one by one. A sound poll of it may take
// longer than a link is allowed to be silent: the line is slow, or a device has just stopped answering.
type Bus interface {
	Session
	// OnProgress gives the function to call as a sign of life during a long Read or Write,
	// while devices answer or some have yet to be asked. It is called on that call's goroutine.
	OnProgress(func())
}
