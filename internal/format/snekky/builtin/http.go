package builtin

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// The fields of a client.
const (
	urlField        = iota
	headersField    // an array of names and values in turn
	parametersField // likewise
	postDataField   // or null
	ownerField      // the hash that holds onStatus and onData
)

var httpMembers = []Builtin{
	{"Client", "s", aHash, 0, func(r *runtime, _ value, a args) value {
		state := dynamic.ArrayOf(r.m, a[0], r.newArray(0).Value(), r.newArray(0).Value(), dynamic.Nil, dynamic.Nil)
		state.Set(r.m, ownerField, r.objectOver(clientGroup, state).Value())
		return state.Items()[ownerField]
	}},
}

func ignore(*runtime, value, args) value { return dynamic.Nil }

func appendTo(field int) func(*runtime, value, args) value {
	return func(r *runtime, self value, a args) value {
		list := fields(self)[field].AsArray()
		list.Reserve(r.m, list.Len()+2, heap.Scanned)
		list.Push(r.m, a[0])
		list.Push(r.m, a[1])
		return dynamic.Nil
	}
}

var clientMembers = []Builtin{
	{"onData", "s", null, 0, ignore},
	{"onStatus", "n", null, 0, ignore},
	{"addHeader", "ss", null, 0, appendTo(headersField)},
	{"addParameter", "ss", null, 0, appendTo(parametersField)},
	{"setPostData", "s", null, 0, func(r *runtime, self value, a args) value {
		self.AsArray().Set(r.m, postDataField, a[0])
		return dynamic.Nil
	}},
	{"request", "b", null, ir.Everything, request},
}

// request has no way to report a failure of the network, but that its callbacks are not called.
func request(r *runtime, self value, a args) value {
	r.m.RequireNet("Http")
	r.m.Flush()
	state := fields(self)
	status, body := r.exchange(state, a[0] == dynamic.True)
	if status != 0 {
		r.notify(state[ownerField], "onStatus", integer(status))
	}
	if body != dynamic.Nil {
		r.notify(state[ownerField], "onData", body)
	}
	return dynamic.Nil
}

func (r *runtime) notify(client value, callback string, news value) {
	if f := r.member(client, r.intern(callback)); r.headerless {
		r.m.Keep(uint64(f))
		r.call(f, news)
	} else {
		r.enqueue(callTask, f, news)
	}
}

// exchange makes a request. The status is 0 if no response came, and the body is
// null unless all of it came under a status that is no error.
func (r *runtime) exchange(state []value, post bool) (status int, body value) {
	// Go gets copies, since its transport may still be reading when the run has ended.
	const copies, overhead = 8, 128
	cost := int64(len(r.printed(state[postDataField])))
	for _, field := range []int{headersField, parametersField} {
		for _, text := range fields(state[field]) {
			cost += int64(copies*text.AsString().Len() + overhead)
		}
	}
	r.m.Charge(cost)
	defer r.m.Refund(cost)

	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true, MaxResponseHeaderBytes: 1 << 20}
	ctx, cancel := context.WithCancel(r.m.Ctx())
	defer cancel()
	request := r.newRequest(state, post).WithContext(ctx)
	response, err := vm.Await(r.m, func() (*http.Response, error) { return transport.RoundTrip(request) }) // unlike a Client, it follows no redirect
	if err != nil {
		r.checkContext()
		return 0, dynamic.Nil
	}
	defer response.Body.Close()
	defer cancel() // first, since Close waits for a read that another thread has left behind
	if response.StatusCode < http.StatusOK || response.StatusCode >= http.StatusBadRequest {
		return response.StatusCode, dynamic.Nil
	}
	data, err := r.readAll(awaited{r.m, response.Body})
	if err != nil {
		r.checkContext()
		return response.StatusCode, dynamic.Nil
	}
	return response.StatusCode, r.newString(data)
}

// newRequest posts if it is asked to or has data. The parameters are the body of
// a post without data, and otherwise join the query.
func (r *runtime) newRequest(state []value, post bool) *http.Request {
	address := r.short(state[urlField], "the URL")
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	var parameters []string
	r.eachPair(state[parametersField], func(name, text string) {
		parameters = append(parameters, url.QueryEscape(name)+"="+url.QueryEscape(text))
	})
	method, body, query := http.MethodGet, "", strings.Join(parameters, "&")
	if data := state[postDataField]; data != dynamic.Nil {
		method, body = http.MethodPost, strings.Clone(data.AsString().View())
	} else if post {
		method, body, query = http.MethodPost, query, ""
	}
	request, err := http.NewRequestWithContext(r.m.Ctx(), method, address, strings.NewReader(body))
	r.check("Http", err)
	if scheme := request.URL.Scheme; scheme != "http" && scheme != "https" || request.URL.Host == "" {
		r.m.Trapf("Http: %q is not an http or https address", excerpt(state[urlField]))
	}
	if query != "" && request.URL.RawQuery != "" {
		request.URL.RawQuery += "&"
	}
	request.URL.RawQuery += query
	r.eachPair(state[headersField], func(name, text string) {
		if !isHeader(name, text) {
			r.m.Trapf("Http: the header %.200q cannot be sent", name+": "+text)
		}
		request.Header.Add(name, text)
	})
	request.Host = request.Header.Get("Host") // Go sends this field in place of the header
	if user := request.URL.User; user != nil && request.Header.Get("Authorization") == "" {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	if method == http.MethodPost && request.Header.Get("Content-Type") == "" {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	return request
}

// isHeader reports whether HTTP allows a header. Go refuses any other in the way
// that it reports a failed connection, which would go unnoticed.
func isHeader(name, text string) bool {
	notInName := func(c rune) bool { return c <= ' ' || c > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, c) }
	notInText := func(c rune) bool { return c < ' ' && c != '\t' || c == 0x7f }
	return name != "" && !strings.ContainsFunc(name, notInName) && !strings.ContainsFunc(text, notInText)
}

func (r *runtime) eachPair(list value, use func(name, text string)) {
	for items := fields(list); len(items) > 0; items = items[2:] {
		use(strings.Clone(items[0].AsString().View()), strings.Clone(items[1].AsString().View()))
		r.m.Poll()
	}
}
