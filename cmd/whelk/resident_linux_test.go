package main

import (
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
)

// BenchmarkResident reports the most memory that the process holds while it
// runs each hostile program under --max-memory=64MiB.
func BenchmarkResident(b *testing.B) {
	paths, _ := filepath.Glob("../../testdata/hostile/*")
	for _, path := range paths {
		for _, engine := range []string{"auto", "interp"} {
			b.Run(filepath.Base(path)+"/"+engine, func(b *testing.B) {
				var peakKiB int64
				for b.Loop() {
					command := exec.Command("whelk", "run", "--engine="+engine, "--max-memory=64MiB", "--timeout=2s", path)
					if err := command.Run(); command.ProcessState == nil {
						b.Fatal(err)
					}
					peakKiB = max(peakKiB, command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
				}
				b.ReportMetric(float64(peakKiB)/1024, "MiB")
			})
		}
	}
}
