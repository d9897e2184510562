// Package metrics exports the controller's snapshots to Prometheus.
//
// What is not known is left out, never exported as zero: a faulty detector has
// no reading, a blind space no level, and a stalled controller no plant at all.
package metrics

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"nh3guard/controller"
	"nh3guard/internal/plumbing/buildinfo"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/logic"
)

var (
	info        = gauge("info", "Always 1; the labels describe the controller.", "name", "rules", "version", "simulated")
	loopRunning = gauge("event_loop_running", "1 while the event loop runs. At 0 the plant's metrics are left out.")
	startTime   = gauge("start_time_seconds", "When the controller started, in seconds since 1970.")
	testRunning = gauge("test_running", "1 during a surveyor's test.")
	linkUp      = gauge("link_up", "1 while the link to the PLC works.", "link")

	partnerHeard   = gauge("pair_partner_heard", "In a pair, 1 while the other side's messages arrive.", "side")
	partnerFeeding = gauge("pair_partner_feeding", "In a pair, 1 while the other side's watchdog moves in the PLC.", "side")

	alarms         = gauge("alarms", "Alarms in the list.", "priority")
	unacknowledged = gauge("alarms_unacknowledged", "Alarms that nobody has acknowledged.", "priority")
	alarmActive    = gauge("alarm_active", "For each listed alarm, 1 while it is active and 0 once it has returned.", "id", "kind", "priority", "space", "tag")

	spaceLevel    = gauge("space_level", "0 normal, 1 alarm, 2 shutdown, 3 de-energise. Absent in place of 0 while the space is blind.", "space")
	spacePPM      = gauge("space_ppm", "The highest healthy reading. Absent when there is none.", "space")
	spaceLatched  = gauge("space_latched", "1 until a trip or a manual start is reset.", "space")
	spaceBlind    = gauge("space_blind", "1 while none of the space's detectors is healthy.", "space")
	spaceSetPoint = gauge("space_set_point_ppm", "The concentration at which the space reaches a level.", "space", "level")
	spaceMean     = gauge("space_mean_ppm", "The mean concentration over a recent window. Absent when nothing was measured.", "space", "window")

	detectorPPM       = gauge("detector_ppm", "The reading. Absent during a fault.", "space", "tag")
	detectorFault     = gauge("detector_fault", "1 while the detector has no reading.", "space", "tag")
	detectorOverRange = gauge("detector_over_range", "1 while the true figure may be higher than the reading.", "space", "tag")
	detectorInhibited = gauge("detector_inhibited", "1 while an engineer has inhibited the detector.", "space", "tag")

	inputValue    = gauge("input_value", "The value, in the input's own unit. Absent during a fault.", "space", "tag", "kind")
	inputAsserted = gauge("input_asserted", "1 while the input is abnormal or pressed. Absent during a fault.", "space", "tag", "kind")

	outputDemanded = gauge("output_demanded", "1 while the controller wants the output to act.", "space", "tag", "kind")
	outputActing   = gauge("output_acting", "1 while the PLC has the output acting. Absent when it cannot be read back.", "space", "tag", "kind")
	outputFailed   = gauge("output_failed", "1 while a write is refused or feedback disagrees.", "space", "tag", "kind")
)

func gauge(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("nh3guard_"+name, help, append([]string{"vessel"}, labels...), nil)
}

// Handler serves the plant's metrics and the process's, from a registry of its own.
// It leaves out the plant's while stalled returns true.
func Handler(source controller.Source, stalled func() bool) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collector{source, stalled},
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4})
}

type collector struct {
	source  controller.Source
	stalled func() bool
}

// Describe says nothing, since which series exist depends on the snapshot.
func (collector) Describe(chan<- *prometheus.Desc) {}

// Collect runs on a goroutine of the registry's, so it contains its own panics and fails the scrape.
func (c collector) Collect(out chan<- prometheus.Metric) {
	err := contain.Call(func() error {
		snapshot, _ := c.source.Latest()
		scrape{out, snapshot.Vessel}.controller(snapshot, c.stalled())
		return nil
	})
	if err != nil {
		out <- prometheus.NewInvalidMetric(info, err)
	}
}

type scrape struct {
	out    chan<- prometheus.Metric
	vessel string
}

func (s scrape) number(desc *prometheus.Desc, value float64, labels ...string) {
	s.out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, append([]string{s.vessel}, labels...)...)
}

func (s scrape) ifKnown(desc *prometheus.Desc, value *float64, labels ...string) {
	if value != nil {
		s.number(desc, *value, labels...)
	}
}

func (s scrape) flag(desc *prometheus.Desc, set bool, labels ...string) {
	value := 0.0
	if set {
		value = 1
	}
	s.number(desc, value, labels...)
}

func (s scrape) controller(snapshot *controller.Snapshot, stalled bool) {
	s.number(info, 1, snapshot.Name, snapshot.Rules, buildinfo.Version(), strconv.FormatBool(snapshot.Simulated))
	s.number(startTime, float64(snapshot.Started.Unix()))
	s.flag(loopRunning, !stalled)
	if stalled {
		return
	}
	s.flag(testRunning, snapshot.Test != nil)
	for _, link := range snapshot.Links {
		s.flag(linkUp, link.Up, link.Name)
	}
	if pair := snapshot.Pair; pair != nil {
		s.flag(partnerHeard, pair.PartnerHeard, string(pair.Side))
		s.flag(partnerFeeding, pair.PartnerFeeding, string(pair.Side))
	}
	s.alarms(snapshot.Alarms)
	for _, space := range snapshot.Spaces {
		s.space(space)
		s.points(space)
	}
}

func (s scrape) alarms(list []logic.Alarm) {
	listed, waiting := map[logic.Priority]float64{}, map[logic.Priority]float64{}
	for _, alarm := range list {
		s.flag(alarmActive, alarm.Active, alarm.ID, string(alarm.Kind), string(alarm.Priority), alarm.Space, alarm.Tag)
		listed[alarm.Priority]++
		if !alarm.Acknowledged {
			waiting[alarm.Priority]++
		}
	}
	for _, priority := range []logic.Priority{logic.PriorityEmergency, logic.PriorityAlarm, logic.PriorityWarning, logic.PriorityCaution} {
		s.number(alarms, listed[priority], string(priority))
		s.number(unacknowledged, waiting[priority], string(priority))
	}
}

func (s scrape) space(space logic.SpaceView) {
	if !space.Blind || space.Level > logic.LevelNormal {
		s.number(spaceLevel, float64(space.Level), space.ID)
	}
	s.ifKnown(spacePPM, space.PPM, space.ID)
	s.flag(spaceLatched, space.Latched, space.ID)
	s.flag(spaceBlind, space.Blind, space.ID)
	for _, setPoint := range space.SetPoints {
		s.number(spaceSetPoint, setPoint.PPM, space.ID, setPoint.Level.String())
	}
	for _, mean := range space.Exposure {
		s.ifKnown(spaceMean, mean.PPM, space.ID, fmt.Sprintf("%gm", mean.WindowSeconds/60))
	}
}

func (s scrape) points(space logic.SpaceView) {
	for _, detector := range space.Detectors {
		s.ifKnown(detectorPPM, detector.PPM, space.ID, detector.Tag)
		s.flag(detectorFault, detector.PPM == nil || detector.Fault != "", space.ID, detector.Tag)
		s.flag(detectorOverRange, detector.OverRange, space.ID, detector.Tag)
		s.flag(detectorInhibited, detector.Inhibit != nil, space.ID, detector.Tag)
	}
	for _, input := range space.Inputs {
		if input.Value != nil {
			s.number(inputValue, *input.Value, space.ID, input.Tag, string(input.Kind))
			s.flag(inputAsserted, input.Asserted, space.ID, input.Tag, string(input.Kind))
		}
	}
	for _, output := range space.Outputs {
		labels := []string{space.ID, output.Tag, string(output.Kind)}
		s.flag(outputDemanded, output.Demanded, labels...)
		s.flag(outputFailed, output.State == logic.StateFailed, labels...)
		if output.Acting != nil {
			s.flag(outputActing, *output.Acting, labels...)
		}
	}
}
