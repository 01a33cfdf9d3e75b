// Command release builds whelk's archives for Linux, macOS and Windows, each with
// the manual, the examples and shell completions, and a file of their checksums.
//
//	go run ./internal/dev/release [-o dist] [-targets linux/amd64,...] [VERSION]
//
// Run it at the top of a clone. Without VERSION, git describes the commit.
package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

// completions gives the file in which each shell looks for a command's completions.
var completions = [][2]string{{"bash", "whelk.bash"}, {"zsh", "_whelk"}, {"fish", "whelk.fish"}, {"powershell", "whelk.ps1"}}

func main() {
	log.SetFlags(0)
	out := flag.String("o", "dist", "the folder for the archives")
	targets := flag.String("targets", allTargets, "the systems to build for")
	flag.Parse()
	if err := release(*out, flag.Arg(0), strings.Split(*targets, ",")); err != nil {
		log.Fatal("release: ", err)
	}
}

func release(out, version string, targets []string) error {
	version, err := checkedVersion(version)
	if err != nil {
		return err
	}
	shared, err := sharedFiles()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums strings.Builder
	for _, target := range targets {
		name, data, err := buildArchive(version, target, shared)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), data, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(data), name)
		log.Print(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()), 0o666)
}

// checkedVersion returns a version that is safe in a file name and a linker flag.
func checkedVersion(version string) (string, error) {
	if version == "" {
		described, err := output(exec.Command("git", "describe", "--tags", "--always", "--dirty"))
		if err != nil {
			return "", fmt.Errorf("give a VERSION, since git cannot: %w", err)
		}
		version = strings.TrimSpace(string(described))
	}
	if !regexp.MustCompile(`^\w[\w.+-]*$`).MatchString(version) {
		return "", fmt.Errorf("%q is not a version such as v1.2.3", version)
	}
	return version, nil
}

// sharedFiles returns what every archive holds besides the program.
func sharedFiles() (files []file, err error) {
	for _, root := range []string{"README.md", "CONTRIBUTING.md", "docs", "examples"} {
		err := fs.WalkDir(os.DirFS("."), root, func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || path.Ext(name) == ".go" {
				return err
			}
			data, err := os.ReadFile(name)
			files = append(files, file{name, data, 0o644})
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("run this at the top of a clone: %w", err)
		}
	}
	for _, shell := range completions {
		script, err := output(exec.Command("go", "run", "./cmd/whelk", "completion", shell[0]))
		if err != nil {
			return nil, err
		}
		files = append(files, file{"completions/" + shell[1], script, 0o644})
	}
	return files, nil
}

func buildArchive(version, target string, shared []file) (name string, data []byte, err error) {
	system, processor, found := strings.Cut(target, "/")
	if !found {
		return "", nil, errors.New("a target is written as linux/amd64")
	}
	scratch, err := os.MkdirTemp("", "whelk-release")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(scratch)
	program, extension, pack := "whelk", ".tar.gz", packTar
	if system == "windows" {
		program, extension, pack = "whelk.exe", ".zip", packZip
	}
	built := filepath.Join(scratch, program)
	build := exec.Command("go", "build", "-trimpath", "-ldflags", "-s -w -X main.version="+version, "-o", built, "./cmd/whelk")
	build.Env = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor)
	if _, err := output(build); err != nil {
		return "", nil, err
	}
	binary, err := os.ReadFile(built)
	if err != nil {
		return "", nil, err
	}
	folder := strings.Join([]string{"whelk", version, system, processor}, "_")
	data, err = pack(folder, append([]file{{program, binary, 0o755}}, shared...))
	return folder + extension, data, err
}

func output(command *exec.Cmd) ([]byte, error) {
	command.Stderr = os.Stderr
	printed, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", command, err)
	}
	return printed, nil
}
