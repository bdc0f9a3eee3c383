package queue

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"infsat-dl/internal/batch/batchtest"
)

func ExampleConnect() {
	_, err := Connect(Server{URL: "nats://alice:secret@"}, func(note string) { fmt.Println(note) })
	fmt.Println(err)
	// Output:
	// the NATS address must look like nats://HOST:PORT or tls://HOST:PORT, with any punctuation in a password percent-encoded
}

func TestBadAddressesAreRefusedUnquoted(t *testing.T) {
	for _, address := range []string{
		"", " ", ",", "nats://", ":4222", "nats://127.0.0.1:1,", "http://127.0.0.1:1",
		"nats://u:s3cret%zz@127.0.0.1:1", "nats://u:1/s3cret@127.0.0.1:1", "nats://u:s3cret@127.0.0.1:port",
	} {
		if _, err := secretsIn(address); err == nil || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%q: %v", address, err)
		}
	}
}

func tryConnect(t *testing.T, s Server, accepted bool) {
	t.Helper()
	conn, err := Connect(s, func(string) {})
	if err == nil {
		defer conn.Close()
		_, err = conn.ensureJobs(t.Context())
	}
	if (err == nil) != accepted || err != nil && strings.Contains(err.Error(), "s3cret") {
		t.Errorf("%+v: want accepted %v, got %v", s, accepted, err)
	}
}

func secretFile(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestPasswordsAndTokens(t *testing.T) {
	t.Parallel()
	host := batchtest.NewServer(t, func(o *server.Options) { o.Username, o.Password = "alice", "s3cret/1" }).Addr().String()
	tryConnect(t, Server{URL: host}, false)
	tryConnect(t, Server{URL: "nats://alice:s3cret@" + host}, false)
	tryConnect(t, Server{URL: "nats://alice:s3cret%2F1@" + host}, true)
	tryConnect(t, Server{URL: host, User: "alice", Password: "s3cret/1"}, true)

	host = batchtest.NewServer(t, func(o *server.Options) { o.Authorization = "s3cret" }).Addr().String()
	tryConnect(t, Server{URL: host, Token: "s3cret2"}, false)
	tryConnect(t, Server{URL: host, Token: "s3cret"}, true)

	var notes string
	conn, err := Connect(Server{URL: "s3cret@" + host}, func(note string) { notes += note })
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	conn.notef("with %s", "s3cret")
	if got := notes + conn.scrub(errors.New(", s3cret")).Error(); got != "with [hidden], [hidden]" {
		t.Errorf("got %q", got)
	}
}

// keys returns a new pair's public key and seed.
func keys(create func() (nkeys.KeyPair, error)) (pair nkeys.KeyPair, public string, seed []byte) {
	pair, _ = create()
	public, _ = pair.PublicKey()
	seed, _ = pair.Seed()
	return pair, public, seed
}

func TestNKey(t *testing.T) {
	t.Parallel()
	_, user, seed := keys(nkeys.CreateUser)
	url := batchtest.NewServer(t, func(o *server.Options) { o.Nkeys = []*server.NkeyUser{{Nkey: user}} }).ClientURL()
	tryConnect(t, Server{URL: url}, false)
	tryConnect(t, Server{URL: url, NKeyFile: secretFile(t, []byte("s3cret"))}, false)
	tryConnect(t, Server{URL: url, NKeyFile: secretFile(t, seed)}, true)
}

func TestCredentialsFile(t *testing.T) {
	t.Parallel()
	operatorPair, operator, _ := keys(nkeys.CreateOperator)
	accountPair, account, _ := keys(nkeys.CreateAccount)
	_, system, _ := keys(nkeys.CreateAccount)
	_, user, seed := keys(nkeys.CreateUser)
	claims := jwt.NewAccountClaims(account)
	claims.Limits.DiskStorage, claims.Limits.MemoryStorage = jwt.NoLimit, jwt.NoLimit
	accountJWT, err1 := claims.Encode(operatorPair)
	systemJWT, err2 := jwt.NewAccountClaims(system).Encode(operatorPair)
	userJWT, err3 := jwt.NewUserClaims(user).Encode(accountPair)
	creds, err4 := jwt.FormatUserConfig(userJWT, seed)
	accounts := &server.MemAccResolver{}
	if err := errors.Join(err1, err2, err3, err4, accounts.Store(account, accountJWT), accounts.Store(system, systemJWT)); err != nil {
		t.Fatal(err)
	}
	url := batchtest.NewServer(t, func(o *server.Options) {
		o.TrustedKeys, o.AccountResolver, o.SystemAccount = []string{operator}, accounts, system
	}).ClientURL()
	tryConnect(t, Server{URL: url}, false)
	tryConnect(t, Server{URL: url, CredsFile: secretFile(t, []byte("s3cret"))}, false)
	tryConnect(t, Server{URL: url, CredsFile: secretFile(t, creds)}, true)
}

func TestMutualTLS(t *testing.T) {
	t.Parallel()
	// One self-signed certificate is the authority, the server and the client.
	public, private, err1 := ed25519.GenerateKey(nil)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
	}
	certDER, err2 := x509.CreateCertificate(rand.Reader, template, template, public, private)
	keyDER, err3 := x509.MarshalPKCS8PrivateKey(private)
	if err := errors.Join(err1, err2, err3); err != nil {
		t.Fatal(err)
	}
	certPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER})
	cert, key := secretFile(t, certPEM), secretFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}))
	authorities := x509.NewCertPool()
	authorities.AppendCertsFromPEM(certPEM)
	url := batchtest.NewServer(t, func(o *server.Options) {
		o.TLSTimeout = 30
		o.TLSConfig = &tls.Config{
			Certificates: []tls.Certificate{{Certificate: [][]byte{certDER}, PrivateKey: private}},
			ClientAuth:   tls.RequireAndVerifyClientCert, ClientCAs: authorities,
		}
	}).ClientURL()
	tryConnect(t, Server{URL: url, CertFile: cert, KeyFile: key}, false)
	tryConnect(t, Server{URL: url, CAFile: cert}, false)
	tryConnect(t, Server{URL: url, CAFile: cert, CertFile: cert, KeyFile: key}, true)

	// Asking for TLS never falls back on a plain connection.
	tryConnect(t, Server{URL: "tls://" + batchtest.NewServer(t).Addr().String(), CAFile: cert}, false)
}

func TestServerWithoutJetStream(t *testing.T) {
	t.Parallel()
	url := batchtest.NewServer(t, func(o *server.Options) { o.JetStream = false }).ClientURL()
	if _, err := Connect(Server{URL: url}, func(string) {}); err == nil || !strings.Contains(err.Error(), "nats-server -js") {
		t.Errorf("got %v", err)
	}
}

func TestFullServerWithNoWorkerEndsTheBatch(t *testing.T) {
	s := newSite(t, func(o *server.Options) { o.JetStreamMaxStore = 100_000 })
	s.add(strings.Repeat("x", 60_000), strings.Repeat("x", 60_000))
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	err := Submitter{Conn: s.connect(), Output: s.path("out.csv")}.Run(ctx, s.jobs, nil)
	if err == nil || !strings.Contains(err.Error(), "insufficient") {
		t.Errorf("got %v", err)
	}
	s.expectOnlyTheQueueLeft()
}
