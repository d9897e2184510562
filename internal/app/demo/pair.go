package demo

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"nh3guard/controller"
	"nh3guard/controller/config"
	"nh3guard/internal/app"
	"nh3guard/internal/plumbing/freeport"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
)

const (
	// Side b is switched off this long after the first trip, and stays off until well after the PLC has noticed.
	offAfter = 4 * time.Second
	offFor   = 15 * time.Second
)

// pairUp returns the two sides' options. Side a tells the story, and side b is the one that is lost.
func (s *show) pairUp(ctx context.Context) (b, a app.Options, err error) {
	settings := config.Pair{SecretFile: filepath.Join(s.folder, "pair.secret")}
	if err := os.WriteFile(settings.SecretFile, []byte(rand.Text()+rand.Text()), 0o600); err != nil {
		return b, a, err
	}
	var panelB string
	for _, address := range []*string{&settings.A, &settings.B, &panelB} {
		reserved, release, err := freeport.Reserve("127.0.0.1")
		if err != nil {
			return b, a, err
		}
		context.AfterFunc(ctx, release) // side b needs its ports again when it returns
		*address = reserved.String()
	}
	a, b = s.controller(s.Listen, filepath.Join(s.folder, "a")), s.controller(s.Listen, filepath.Join(s.folder, "b"))
	a.Side, b.Side, b.Listen = logic.SideA, logic.SideB, panelB
	vesselA := *a.Vessel
	vesselA.Pair = settings
	vesselB := vesselA
	vesselB.MQTT.Listen = "127.0.0.1:0"
	a.Vessel, b.Vessel = &vesselA, &vesselB
	return b, a, nil
}

// loseASide runs side b, switches it off during the first trip, says what the plant did meanwhile, and brings it back.
func (s *show) loseASide(ctx context.Context, options app.Options, survivor controller.Source) error {
	side, err := app.Start(ctx, options)
	if err != nil {
		return err
	}
	s.narrator.Say("pair", "Two controllers protect this plant. The panel above is controller A's. Controller B's is "+side.URL)
	if !awaitTrip(ctx, survivor) || !sleep.For(ctx, offAfter) {
		return side.Close()
	}

	seen := len(s.plant.Changes(0))
	if err := side.Close(); err != nil {
		return err
	}
	s.narrator.Say("pair", "Controller B is switched off, in the middle of the leak.")
	if !sleep.For(ctx, offFor) {
		return nil
	}
	s.narrator.Say("pair", s.releasedSince(seen)+" Controller B is switched on again.")
	if side, err = app.Start(ctx, options); err != nil {
		return err
	}
	return side.Wait(ctx)
}

func awaitTrip(ctx context.Context, source controller.Source) bool {
	for {
		snapshot, next := source.Latest()
		if snapshot.Level >= logic.LevelShutdown {
			return true
		}
		select {
		case <-next:
		case <-ctx.Done():
			return false
		}
	}
}

// releasedSince reports what the simulated PLC really did, not what the controller says.
func (s *show) releasedSince(seen int) string {
	vessel, released := s.plant.Vessel(), 0
	for _, change := range s.plant.Changes(seen) {
		isEquipment := func(o logic.Output) bool { return o.Tag == change.Tag && !o.Kind.Annunciates() }
		if !change.Acting && slices.ContainsFunc(vessel.Plant.Outputs, isEquipment) {
			released++
		}
	}
	plc, _ := s.plant.PLC(vessel.Links[0].Name) // the name is the plant's own
	return fmt.Sprintf("While it was off, the PLC released %d outputs and failed safe %d times.", released, plc.FailSafes)
}
