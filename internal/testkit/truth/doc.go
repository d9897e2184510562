// Package truth tests the controller against the physical truth. It has only tests.
//
// A story is a seeded list of acts in virtual time: leaks, what the crew does, and things that lie.
// The production code that reads the vessel file, judges values, decides and writes outputs runs
// between the story's detectors and its equipment. Only the protocols and the goroutines are replaced.
//
// The oracle knows the gas that is really in each room, what really moved, and what people did and
// were told. It never asks the controller what a reading was. A story that breaks one of its
// properties is shortened to the acts that matter, and printed with its seed.
//
//	go test ./internal/testkit/truth -stories 5000
//	go test ./internal/testkit/truth -run TestOneController -seed 17 -v
package truth
