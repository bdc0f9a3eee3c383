// Package threads makes the threads of a program that imports it small.
//
// A build with cgo gets its threads from the C library. glibc gives each an
// 8 MiB stack and a 64 MiB arena, which Go hardly touches but which count against
// `ulimit -d` and `ulimit -v`. A thread that starts late could then take the room
// that the heap was counting on, and crash the program.
package threads
