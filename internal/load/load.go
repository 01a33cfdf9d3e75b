// Package load takes a file to the point where it can run, for the embedding
// package, the command line and the tools alike.
//
// Read recognises a file and turns it into a Program, which is a format's
// module. A Program is lifted and compiled once for each Variant that is asked
// for, and is safe for concurrent use. Whatever is wrong with a file comes back
// as a *Rejection, and a run that ends early as a *Failure. Nothing here
// panics, and every step returns as soon as its context is done.
package load

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// A Request is a file, and what its compiler may use.
type Request struct {
	// Name is the file's slash-separated path within Imports.
	Name string
	Data []byte
	// Format names the language of a text, or is Listing. If it is "" the
	// extension of Name decides. Bytecode is known by its content.
	Format string
	// Imports holds the files that may be imported; nil has none. See Disk.
	Imports   fs.FS
	Libraries []string
	// MaxSize bounds the file with its imports, in bytes, and also what it
	// inflates or expands to. It is source.MaxSize if that is less, or if it is 0.
	MaxSize int
	// Memory and Dialect are as in format.Input.
	Memory  int64
	Dialect string
	Hosts   []*exchange.Function
}

// A Program is a module, and the executables that have been made from it.
type Program struct {
	Name   string
	Format *format.Format
	Module format.Module
	// File is the source text or listing; nil if the program came as bytecode.
	File     *source.File
	Warnings []*source.Diagnostic

	hosts []*exchange.Function
	// undecoded is the fault at which decoding stopped.
	undecoded error
	cache
}

// Read compiles, assembles or decodes a file, without verifying it. With a
// rejected bytecode file it returns what decodes, if anything, fit only for List.
func Read(ctx context.Context, r Request) (*Program, error) {
	p := &Program{Name: r.Name, hosts: r.Hosts}
	if len(r.Data) > r.maxSize() {
		return nil, p.reject(source.LimitExceeded, tooLarge(r.maxSize()))
	}
	kind, err := recognise(r.Name, r.Data, r.Format)
	if err != nil {
		return nil, err
	}
	if kind.text == nil {
		r.Data = slices.Clone(r.Data) // the work and the module may outlive this call
	}
	p.Format, p.File = kind.format, kind.text
	if err := await(ctx, func() error { return p.translate(ctx, kind, &r) }); err != nil {
		return nil, err
	}
	if process := processOf(ctx); process != nil {
		process.Translated()
	}
	err = p.reject(source.BadBytecode, p.undecoded)
	if err != nil && p.Module == nil {
		return nil, err
	}
	return p, err
}

func (p *Program) translate(ctx context.Context, kind fileKind, r *Request) error {
	if p.File == nil {
		if p.Format.InflatesPast != nil && p.Format.InflatesPast(r.Data, r.maxSize()) {
			return p.reject(source.LimitExceeded, fmt.Errorf("once inflated, %w", tooLarge(r.maxSize())))
		}
		p.Module, p.undecoded = p.Format.Decode(r.Data)
		if m, warns := p.Module.(format.Warner); warns && p.undecoded == nil {
			if doubt := m.Warning(); doubt != nil {
				p.Warnings = []*source.Diagnostic{{Kind: source.BadBytecode, Warning: true, Message: doubt.Error(), Span: wholeFile(p.Name)}}
			}
		}
		return nil
	}
	in := r.Input(ctx, p.File)
	in.Report.Cancel = cancel.When(ctx)
	if kind.listing {
		p.Module = p.Format.Assemble(in)
	} else {
		p.Module = p.Format.Compile(in)
	}
	if in.Report.Failed() {
		return &Rejection{in.Report.Diagnostics()}
	}
	p.Warnings = in.Report.Diagnostics()
	return nil
}

func (r *Request) maxSize() int { return min(cmp.Or(r.MaxSize, source.MaxSize), source.MaxSize) }

func tooLarge(limit int) error {
	return fmt.Errorf("the program is larger than the limit of %s", vm.Size(int64(limit)))
}

// Input returns what a compiler needs to translate a text for the request.
func (r *Request) Input(ctx context.Context, text *source.File) *format.Input {
	imports := &importer{ctx: ctx, files: r.Imports, size: len(r.Data), maxSize: r.maxSize()}
	return &format.Input{
		File: text, Report: new(source.Report), Context: ctx,
		Open: imports.open, Libraries: r.Libraries, MaxGrowth: r.MaxSize, Memory: r.Memory, Dialect: r.Dialect, Hosts: r.Hosts,
	}
}

// Verify checks that the program may run, without preparing it to.
func (p *Program) Verify(ctx context.Context) error {
	return await(ctx, func() error { return p.reject(source.BadBytecode, p.Module.Verify()) })
}

// Encode returns the program's bytecode file.
func (p *Program) Encode(options format.EncodeOptions) ([]byte, error) {
	data, err := p.Module.Encode(options)
	return data, p.reject(source.LimitExceeded, err)
}

// List returns the program's listing. If the program is faulty it goes as far
// as it can, marks the fault, and comes with a *Rejection.
func (p *Program) List() (lines []listing.Line, err error) {
	defer engine.Contain(&err)
	fault := p.undecoded
	if fault == nil {
		fault = p.Module.Verify()
	}
	w := listing.NewWriter(p.Format.Name, fault)
	p.Module.List(w)
	return w.Finish(), p.reject(source.BadBytecode, fault)
}

// ListOriginal returns a verified program's listing for the original assembler, which its format must have.
func (p *Program) ListOriginal() ([]listing.Line, error) {
	var w listing.Writer
	err := p.Format.ListOriginal(p.Module, &w)
	return w.Lines, p.reject(source.LimitExceeded, err)
}

// reject turns a fault in the module, if there is one, into a *Rejection that
// points at the source where it can.
func (p *Program) reject(kind source.Kind, fault error) error {
	if fault == nil {
		return nil
	}
	d := &source.Diagnostic{Kind: kind, Message: fault.Error()}
	if limit, found := errors.AsType[*wire.LimitError](fault); found {
		d.Kind, d.Span = source.LimitExceeded, limit.Span
	} else if at, found := errors.AsType[*wire.Error](fault); found && at.InCode && p.File != nil {
		d.Span = p.Module.Locate(at.Unit, at.Offset).Span
	}
	if d.Span.File == nil {
		d.Span = wholeFile(p.Name)
	}
	return &Rejection{append([]*source.Diagnostic{d}, p.Warnings...)}
}

// wholeFile returns a span that names a file and no place in it.
func wholeFile(name string) source.Span { return source.Span{File: &source.File{Name: name}} }

// await does work that may be stuck in a file system. If the context ends
// first, the work is left to stop at its next check, in the background.
func await(ctx context.Context, work func() error) error {
	contained := func() (err error) {
		defer engine.Contain(&err)
		return work()
	}
	if ctx.Done() == nil {
		return contained()
	}
	done := make(chan error, 1)
	if processOf(ctx) != nil {
		done <- contained()
	} else {
		go func() { done <- contained() }()
	}
	select {
	case err := <-done:
		if ctx.Err() == nil {
			return err
		}
	case <-ctx.Done():
	}
	return interruption(ctx)
}
