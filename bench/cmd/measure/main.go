// Command measure runs the benchmark of a compiled test binary in rounds, and prints the medians,
// the ratios and whether each target holds. A round runs every case once, so a slow minute of the
// machine costs each case one sample rather than one case all of its samples.
//
// A missed target is a result, and leaves the exit status at zero.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"runtime"
	"time"
)

func main() {
	binary := flag.String("binary", "bin/bench.test", "the `file` from go test -c")
	rounds := flag.Int("rounds", 25, "how many times each case is measured")
	benchtime := flag.String("time", "100ms", "how long one measurement takes, as for go test -benchtime")
	pattern := flag.String("bench", ".", "the cases, as for go test -bench")
	flag.Parse()
	log.SetFlags(0)
	if err := run(*binary, *rounds, *benchtime, *pattern); err != nil {
		log.Fatal("measure: ", err)
	}
}

func run(binary string, rounds int, benchtime, pattern string) error {
	if rounds < 1 {
		return errors.New("there has to be at least one round")
	}
	var all results
	for round := 1; round <= rounds; round++ {
		start := time.Now()
		//nolint:gosec // the binary is the caller's own choice
		output, err := exec.Command(binary, "-test.run=^$", "-test.bench="+pattern, "-test.benchtime="+benchtime).CombinedOutput()
		if err != nil {
			return fmt.Errorf("round %d: %w\n%s", round, err, output)
		}
		all.add(string(output))
		if len(all.names) == 0 {
			return fmt.Errorf("no case matches %q; they have names like get/praxis", pattern)
		}
		log.Printf("round %d of %d took %s", round, rounds, time.Since(start).Round(time.Second))
	}
	fmt.Printf("Medians of %d rounds of %s. %s, %s/%s, GOMAXPROCS %d, %s.\n\n",
		rounds, benchtime, runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0), all.cpu)
	all.print(os.Stdout)
	printTargets(os.Stdout, &all)
	printShapes(os.Stdout, &all)
	return nil
}
