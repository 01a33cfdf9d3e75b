package play

import (
	"context"
	"encoding/base64"
	"fmt"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// A tab is the page in headless Chromium. Its methods end the test if they fail.
type tab struct {
	*testing.T
	ctx context.Context
}

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatal("CI is set, and there is no Chromium on the PATH")
	}
	t.Skip("there is no Chromium on the PATH")
	return ""
}

// openTab starts a server and a browser that can reach nothing else. Any error
// in the browser's console, a breach of the page's policy included, fails the test.
func openTab(t *testing.T) (tab, string) {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(findChromium(t)), chromedp.DisableGPU, chromedp.StartTimeout(time.Minute),
		chromedp.Flag("no-sandbox", os.Getuid() == 0),
		chromedp.Flag("disable-background-networking", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	site := httptest.NewServer(newServer(time.Minute).handler())
	t.Cleanup(site.Close)
	ctx, closeBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(closeBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	b := tab{t, ctx}
	b.do()
	console, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for message, err := range console {
			if err == nil && (message.Type == chromedp.ConsoleError || message.Type == chromedp.ConsoleException) {
				t.Errorf("in the console: %s", message.Text)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-heard
	})
	return b, site.URL
}

func (b tab) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

// eval runs a script, and returns its value as a string.
func (b tab) eval(script string, args ...any) string {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+fmt.Sprintf(script, args...)+")"))
	if err != nil {
		b.Fatal(err)
	}
	return value
}

// text returns the text of the visible elements that match, with "|" between them.
func (b tab) text(selector string) string {
	b.Helper()
	return b.eval(`[...document.querySelectorAll(%q)].filter((e) => e.checkVisibility()).map((e) => e.textContent).join("|")`, selector)
}

// expect waits until the elements that match show some text.
func (b tab) expect(selector, want string) {
	b.Helper()
	for deadline := time.Now().Add(30 * time.Second); !strings.Contains(b.text(selector), want); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.screenshot("failure")
			b.Fatalf("%s shows %q, want %q; the alert is %q", selector, b.text(selector), want, b.text("#alert"))
		}
	}
}

func (b tab) click(selector string) {
	b.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func (b tab) press(keys string, modifiers ...kb.Modifier) {
	b.Helper()
	b.do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
}

// set gives a control a value, as choosing or typing it would.
func (b tab) set(selector, value string) {
	b.Helper()
	b.eval(`(function (control) {
		control.focus();
		control.value = %q;
		for (const type of ["input", "change"]) control.dispatchEvent(new Event(type));
	})(document.querySelector(%q))`, value, selector)
}

// write replaces the program with one in the language of an extension.
func (b tab) write(extension, text string) {
	b.Helper()
	b.set("#language", extension)
	b.set("#editor textarea", text)
}

func (b tab) drop(name string, file []byte) {
	b.Helper()
	b.eval(`(function (dataTransfer) {
		dataTransfer.items.add(new File([Uint8Array.from(atob(%q), (c) => c.charCodeAt(0))], %q));
		document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
	})(new DataTransfer())`, base64.StdEncoding.EncodeToString(file), name)
}

func (b tab) look(width, height int64, scheme string) {
	b.Helper()
	b.do(chromedp.EmulateViewport(width, height))
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
		b.Fatal(err)
	}
}

// screenshot saves a picture in the folder WHELK_SCREENSHOTS, if that is set.
func (b tab) screenshot(name string) {
	b.Helper()
	folder := os.Getenv("WHELK_SCREENSHOTS")
	if folder == "" {
		return
	}
	b.eval(`document.getAnimations().forEach((animation) => animation.finish())`)
	picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, name+".png"), picture, 0o600)
	}
	if err != nil {
		b.Fatal(err)
	}
}
