package queue

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// A Server says how to reach NATS. Only URL is required.
type Server struct {
	URL string // one address, or several with commas between

	User, Password, Token string
	CredsFile             string // a user's JWT and seed
	NKeyFile              string // a seed alone

	CAFile            string // the authority of the server's certificate
	CertFile, KeyFile string // our own certificate
}

// A Conn is a connection that comes back by itself when it is lost. Its errors
// and notes never hold a secret.
type Conn struct {
	nc      *nats.Conn
	js      jetstream.JetStream
	secrets []string
	log     func(string)

	// denials counts messages that we had no right to send. To their sender they
	// look like an outage: no answer comes.
	denials atomic.Int64

	mu          sync.Mutex
	saidWaiting time.Time
	link        context.Context // ends when the present connection does
	cut         context.CancelFunc
}

// Connect fails at once if the server cannot be reached. It calls log, from any
// goroutine, with news for the user.
func Connect(server Server, log func(string)) (*Conn, error) {
	secrets, err := secretsIn(server.URL)
	if err != nil {
		return nil, err
	}
	c := &Conn{log: log, secrets: append(secrets, server.Password, server.Token)}
	// Longest first, or hiding one could leave the rest of another.
	slices.SortFunc(c.secrets, func(a, b string) int { return len(b) - len(a) })
	c.link, c.cut = context.WithCancel(context.Background())
	options, err := server.options()
	if err != nil {
		return nil, c.scrub(err)
	}
	options = append(options,
		nats.Name("infsat-dl"),
		nats.MaxReconnects(-1),
		nats.ReconnectWait(pause),
		nats.PingInterval(20*time.Second),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(*nats.Conn, error) { c.lost() }),
		nats.ReconnectHandler(func(*nats.Conn) { c.notef("connected to the NATS server again") }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if errors.Is(err, nats.ErrPermissionViolation) {
				c.denials.Add(1)
			}
			c.notef("%v", err)
		}),
	)
	if c.nc, err = nats.Connect(server.URL, options...); err != nil {
		return nil, c.scrub(fmt.Errorf("connecting to NATS: %w", err))
	}
	if c.js, err = jetstream.New(c.nc); err != nil {
		c.Close()
		return nil, c.scrub(err)
	}
	// Other failures may pass, and an account may lack the right to ask.
	_, err = c.js.AccountInfo(context.Background())
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		c.Close()
		return nil, errors.New("the NATS server offers no JetStream to this user: start it as `nats-server -js`")
	}
	return c, nil
}

func (s Server) options() ([]nats.Option, error) {
	var options []nats.Option
	if s.User != "" {
		options = append(options, nats.UserInfo(s.User, s.Password))
	}
	if s.Token != "" {
		options = append(options, nats.Token(s.Token))
	}
	if s.CredsFile != "" {
		options = append(options, nats.UserCredentials(s.CredsFile))
	}
	if s.NKeyFile != "" {
		option, err := nats.NkeyOptionFromSeed(s.NKeyFile)
		if err != nil {
			return nil, err
		}
		options = append(options, option)
	}
	if s.CAFile != "" {
		options = append(options, nats.RootCAs(s.CAFile))
	}
	if s.CertFile != "" || s.KeyFile != "" {
		options = append(options, nats.ClientCert(s.CertFile, s.KeyFile))
	}
	return options, nil
}

// secretsIn checks a list of addresses and returns their passwords and tokens.
// Its error does not quote an address, since a bad one may hide a secret anywhere.
func secretsIn(addresses string) ([]string, error) {
	var secrets []string
	for address := range strings.SplitSeq(addresses, ",") {
		address = strings.TrimSpace(address)
		if !strings.Contains(address, "://") {
			address = "nats://" + address
		}
		u, err := url.Parse(address)
		// Given no host, the client would fall back on a default one.
		if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") ||
			!slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) {
			return nil, errors.New("the NATS address must look like nats://HOST:PORT or tls://HOST:PORT, " +
				"with any punctuation in a password percent-encoded")
		}
		if u.User != nil {
			secret, isPassword := u.User.Password()
			if !isPassword {
				secret = u.User.Username()
			}
			secrets = append(secrets, secret, u.User.String())
		}
	}
	return secrets, nil
}

// Close sends what is still buffered and disconnects.
func (c *Conn) Close() {
	c.nc.Close()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cut()
}

func (c *Conn) hide(text string) string {
	for _, secret := range c.secrets {
		if secret != "" {
			text = strings.ReplaceAll(text, secret, "[hidden]")
		}
	}
	return text
}

func (c *Conn) scrub(err error) error {
	if err != nil && c.hide(err.Error()) != err.Error() {
		return errors.New(c.hide(err.Error()))
	}
	return err
}

func (c *Conn) notef(format string, args ...any) { c.log(c.hide(fmt.Sprintf(format, args...))) }

func (c *Conn) lost() {
	c.mu.Lock()
	c.cut()
	c.link, c.cut = context.WithCancel(context.Background())
	c.mu.Unlock()
	c.notef("lost the NATS server; trying to connect again")
}

// retry calls attempt until it succeeds. It waits any time for a lost connection
// or an outage to pass, and cancels an attempt when the connection is lost.
func (c *Conn) retry(ctx context.Context, attempt func(context.Context) error) error {
	for failures, waits := 0, 0; ; {
		if c.nc.IsClosed() {
			return errors.Join(errors.New("the NATS server closed the connection for good"), c.nc.LastError())
		}
		if c.nc.IsConnected() {
			denials := c.denials.Load()
			switch interrupted, err := c.try(ctx, attempt); {
			case err == nil || errors.As(err, new(finalError)):
				return err
			case interrupted:
				failures = 0
			case errors.As(err, new(transientError)), c.isOutage(err) && c.denials.Load() == denials:
				failures, waits = 0, min(waits+1, maxFailures)
				c.noteWaiting(err)
			default:
				if failures++; failures == maxFailures {
					return err
				}
			}
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause * time.Duration(max(failures, waits, 1))):
		}
	}
}

// noteWaiting says why nothing is happening, at most once a minute.
func (c *Conn) noteWaiting(err error) {
	c.mu.Lock()
	due := time.Since(c.saidWaiting) > time.Minute
	if due {
		c.saidWaiting = time.Now()
	}
	c.mu.Unlock()
	if due {
		reason := strings.ReplaceAll(err.Error(), context.DeadlineExceeded.Error(), "no answer yet")
		c.notef("waiting for the NATS server: %s", reason)
	}
}

func (c *Conn) try(ctx context.Context, attempt func(context.Context) error) (interrupted bool, err error) {
	c.mu.Lock()
	link := c.link
	c.mu.Unlock()
	ctx, cancel := context.WithCancel(hiddenDeadline{ctx})
	defer cancel()
	defer context.AfterFunc(link, cancel)()
	err = attempt(ctx)
	return ctx.Err() != nil, err
}

// A hiddenDeadline ends with its context, but does not say when that will be.
// The client gives a request five seconds only if it sees no deadline, and a
// cluster never answers some, such as one about a stream that it is still creating.
type hiddenDeadline struct{ context.Context }

func (hiddenDeadline) Deadline() (time.Time, bool) { return time.Time{}, false }
