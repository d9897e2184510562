package simulator

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
)

// Story is a script for a demonstration. It fits any vessel that has a space of the right kind.
type Story struct {
	Name    string
	Summary string

	kinds []logic.SpaceKind // it is set in the largest space of these kinds that has a detector
	beats []beat
}

// beat is one moment of a story.
type beat struct {
	at   time.Duration
	text string                    // with the space's name for %s
	do   func(p *Plant, space int) // under the plant's lock
}

var machinerySpaces = []logic.SpaceKind{logic.Machinery, logic.EngineRoom}

// Stories lists the stories, the default first.
func Stories() []Story {
	return []Story{{
		Name:    "machinery-leak",
		Summary: "a leak in the machinery room grows past 25, 300 and 10,000 ppm, then starves",
		kinds:   machinerySpaces,
		beats: []beat{
			{2 * time.Second, "%s: a compressor seal starts to weep", leakRising(6)},
			{13 * time.Second, "%s: the seal gives way", leakRising(45)},
			{27 * time.Second, "%s: a pipe cracks beside it, and trapped liquid escapes", leakRising(450)},
			{39 * time.Second, "%s: the pipe breaks", leakRising(6000)},
		},
	}, {
		Name:    "hold-leak",
		Summary: "a coil leaks in the hold, which is isolated while the rest of the plant runs on",
		kinds:   []logic.SpaceKind{logic.Refrigerated},
		beats: []beat{
			{2 * time.Second, "%s: a coil starts to leak", leakRising(6)},
			{13 * time.Second, "%s: the hole opens up", leakRising(35)},
		},
	}, {
		Name:    "failed-detector",
		Summary: "a detector fails, and its neighbours still catch a small leak",
		kinds:   machinerySpaces,
		beats: []beat{
			{3 * time.Second, "%s: a detector fails", failFirstDetector(true)},
			{15 * time.Second, "%s: a valve gland starts to weep", leakRising(5)},
			{27 * time.Second, "%s: the gland is tightened", leakRising(0)},
			{60 * time.Second, "%s: the detector is replaced", failFirstDetector(false)},
		},
	}, {
		Name:    "none",
		Summary: "nothing happens until you make it",
	}}
}

// FindStory returns the story of that name.
func FindStory(name string) (Story, error) {
	var names []string
	for _, story := range Stories() {
		if story.Name == name {
			return story, nil
		}
		names = append(names, story.Name)
	}
	return Story{}, fmt.Errorf("there is no scenario %q: use one of %s", name, strings.Join(names, ", "))
}

// leakRising sizes a leak by its effect, so that a story keeps its pace in a space of any size.
func leakRising(ppmPerSecond float64) func(*Plant, int) {
	return func(p *Plant, space int) { p.model.SetLeak(space, p.model.LeakRising(space, ppmPerSecond)) }
}

func failFirstDetector(failed bool) func(*Plant, int) {
	return func(p *Plant, space int) {
		plant := p.vessel.Plant
		p.signal[plant.Detectors[firstDetector(plant, space)].Tag].failed = failed
	}
}

func firstDetector(plant *logic.Plant, space int) int {
	return slices.IndexFunc(plant.Detectors, func(d logic.Detector) bool { return d.Space == plant.Spaces[space].ID })
}

// stage returns the space in which a story is set.
func (s *Story) stage(plant *logic.Plant) (int, error) {
	stage, largest := -1, -1.0
	for i, space := range plant.Spaces {
		volume := 0.0
		if space.Design.VolumeM3 != nil {
			volume = *space.Design.VolumeM3
		}
		if slices.Contains(s.kinds, space.Kind) && volume > largest && firstDetector(plant, i) >= 0 {
			stage, largest = i, volume
		}
	}
	if stage < 0 && len(s.beats) > 0 {
		return 0, fmt.Errorf("scenario %s needs a %s space with a detector, and the vessel has none", s.Name, s.kinds[0])
	}
	return stage, nil
}

// Play acts out a story in real time, and tells [Options.Narrate] each thing that it does.
// It returns after the last one, while the gas runs its course, or as soon as ctx ends; neither is an error.
func (p *Plant) Play(ctx context.Context, name string) error {
	story, err := FindStory(name)
	if err != nil {
		return err
	}
	space, err := story.stage(p.vessel.Plant)
	if err != nil {
		return err
	}
	began := time.Now()
	for _, beat := range story.beats {
		if !sleep.For(ctx, beat.at-time.Since(began)) {
			return nil
		}
		p.lock()
		beat.do(p, space)
		p.mu.Unlock()
		if p.narrate != nil {
			p.narrate(fmt.Sprintf(beat.text, p.vessel.Plant.Spaces[space].Name))
		}
	}
	return nil
}
