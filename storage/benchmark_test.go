package storage

import (
	"path/filepath"
	"testing"
	"time"
)

func BenchmarkOpenWithAMillionEvents(b *testing.B) {
	dir := b.TempDir()
	s := open(b, dir, Options{})
	for range 20 {
		store(b, s, events(50_000)...)
	}
	ok(b, s.Close())
	for b.Loop() {
		s := must(Open(dir, Options{}))
		b.StopTimer()
		ok(b, s.Close())
		b.StartTimer()
	}
	b.ReportMetric(float64(size(filepath.Join(dir, logName)))/1e6, "disk-B/event")
}

func BenchmarkStoreABurstOf5000Events(b *testing.B) {
	s, burst := open(b, b.TempDir(), Options{}), events(5000)
	for b.Loop() {
		store(b, s, burst...)
	}
}

// One operation is an hour of 1,000 detectors, each wandering between 0 and 3 ppm.
func BenchmarkAnHourOfHistory(b *testing.B) {
	h := newHistory(b.TempDir(), Options{}.withDefaults(), nil)
	defer h.file.close()
	tags, next := noisy(1000)
	wall := noon
	for b.Loop() {
		for second := range 3600 {
			h.sample(wall, tags, next())
			if wall = wall.Add(time.Second); second%30 == 0 {
				ok(b, h.drain())
			}
		}
	}
	b.ReportMetric(float64(size(h.file.path))/wall.Sub(noon).Hours()/1000, "disk-B/detector-hour")
}
