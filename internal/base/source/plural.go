package source

import "fmt"

// Plural gives "1 argument" or "2 arguments".
func Plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
