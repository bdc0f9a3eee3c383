package report

import (
	"fmt"
	"time"

	"github.com/dustin/go-humanize"
)

// Count gives "1 answer" or "2,000 answers".
func Count(n int, noun string) string { return count(int64(n), noun) }

func count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(n) + " " + noun
}

func duration(d time.Duration) string {
	switch {
	case d < time.Second:
		return fmt.Sprintf("%.1f ms", d.Seconds()*1000)
	case d < time.Minute:
		return fmt.Sprintf("%.1f s", d.Seconds())
	}
	return d.Round(time.Second).String()
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// scientific rounds a decimal number of five digits or more down, to such as "1.2345e99".
func scientific(number string) string {
	return fmt.Sprintf("%s.%se%d", number[:1], number[1:5], len(number)-1)
}
