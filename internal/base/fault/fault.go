// Package fault lets a test make the steps of a store fail, in whichever
// package the store is opened.
package fault

import "sync"

// Step is a step of a store's work that can fail.
type Step string

// The steps.
const (
	Lock   Step = "lock"   // take the folder's lock
	Create Step = "create" // mark the folder as a store
	Open   Step = "open"   // open a database
	Read   Step = "read"   // read a key or a range
	Write  Step = "write"  // buffer a value
	Flush  Step = "flush"  // write the buffer out
	Commit Step = "commit" // replace an entry
	Switch Step = "switch" // put a new database in the old one's place
	Remove Step = "remove" // delete an old database
	Close  Step = "close"  // close a database
)

var hooks sync.Map // by folder, so that tests can run side by side

// Inject has the store in dir call hook before each step, until stop is called.
// The step fails if hook returns an error.
func Inject(dir string, hook func(Step) error) (stop func()) {
	hooks.Store(dir, hook)
	return func() { hooks.Delete(dir) }
}

// Before returns the error with which a step of the store in dir is to fail, if any.
func Before(dir string, step Step) error {
	if hook, ok := hooks.Load(dir); ok {
		return hook.(func(Step) error)(step)
	}
	return nil
}
