package vm

import (
	"errors"
	"io/fs"
	"os"
	"testing"
)

func TestNothingIsGrantedByDefault(t *testing.T) {
	m := start(t, Static{}, Config{})
	for flag, act := range map[string]func(string){
		"--allow-net": m.RequireNet, "--allow-exec": m.RequireExec, "--allow-files": func(what string) { m.Files(what) },
	} {
		err := m.Run(t.Context(), func() { act("builtin") })
		wantFailure(t, err, Trapped, flag)
		if !errors.Is(err, fs.ErrPermission) {
			t.Errorf("%v is not a permission error", err)
		}
	}
}

// enterTree makes a folder to allow and a secret beside it, in the working directory.
func enterTree(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	if err := errors.Join(os.Mkdir("allowed", 0o777), os.WriteFile("allowed/file", nil, 0o666),
		os.Mkdir("allowed2", 0o777), os.WriteFile("allowed2/secret", []byte("kept"), 0o666)); err != nil {
		t.Fatal(err)
	}
	for link, target := range map[string]string{
		"allowed/up": "..", "allowed/absolute": dir + "/allowed2", "allowed/inner": "file", "alias": "allowed",
	} {
		if err := os.Symlink(target, link); err != nil {
			t.Skip("symbolic links cannot be made here:", err)
		}
	}
}

func TestAFolderCannotBeLeft(t *testing.T) {
	enterTree(t)
	m := start(t, Static{}, Config{Grants: Grants{Files: true, Dir: "allowed"}})
	for _, path := range []string{"allowed2/secret", "allowed/../allowed2/secret", "allowed/up/allowed2/secret", "allowed/absolute/secret"} {
		for name, act := range map[string]func(Files) error{
			"OpenFile":  func(f Files) error { _, err := f.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0); return err },
			"Stat":      func(f Files) error { _, err := f.Stat(path); return err },
			"MkdirAll":  func(f Files) error { return f.MkdirAll(path+"s/more", 0o777) },
			"Remove":    func(f Files) error { return f.Remove(path) },
			"RemoveAll": func(f Files) error { return f.RemoveAll(path) },
		} {
			err := m.Run(t.Context(), func() { t.Errorf("%s(%s) returned %v", name, path, act(m.Files(name))) })
			wantFailure(t, err, Trapped, "--allow-files")
		}
	}
	if secret, err := os.ReadFile("allowed2/secret"); string(secret) != "kept" {
		t.Errorf("the secret is now %q (%v)", secret, err)
	}
}

func TestTheEmptyPathNamesNothing(t *testing.T) {
	enterTree(t)
	t.Chdir("allowed")
	for _, dir := range []string{"", ".", "../allowed2"} {
		m := start(t, Static{}, Config{Grants: Grants{Files: true, Dir: dir}})
		mustRun(t, m, func() {
			f := m.Files("test")
			_, opened := f.OpenFile("", os.O_RDONLY, 0)
			_, found := f.Stat("")
			for i, err := range []error{opened, found, f.MkdirAll("", 0o777), f.Remove(""), f.RemoveAll("")} {
				if errors.Is(err, fs.ErrNotExist) != (i < 4) || i == 4 && err != nil {
					t.Errorf("in %q, operation %d gave %v", dir, i, err)
				}
			}
		})
	}
	if _, err := os.Stat("file"); err != nil {
		t.Error(err)
	}
}

func TestPathsWithinAFolder(t *testing.T) {
	enterTree(t)
	m := start(t, Static{}, Config{Grants: Grants{Files: true, Dir: "alias"}})
	for path, want := range map[string]error{"alias/file": nil, "./alias/../alias/inner": nil, "alias": nil, "alias/missing": fs.ErrNotExist} {
		mustRun(t, m, func() {
			if _, err := m.Files("stat").Stat(path); !errors.Is(err, want) {
				t.Errorf("%s: %v, want %v", path, err, want)
			}
		})
	}
}
