package config

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"go.yaml.in/yaml/v3"
)

// maxPlanSize bounds every length on the deck plan.
const maxPlanSize = 1_000_000

// DeckPlan says where things are, in any one unit, from the drawing's top left corner.
// It is empty when no space has a place.
type DeckPlan struct {
	Drawing       string // the yard's SVG or PNG file, or empty
	Width, Height float64
	Spaces        map[string]PlanSpace  // by id
	Points        map[string][2]float64 // detectors, inputs and outputs, by tag
}

// PlanSpace is a space's rectangle on the deck plan.
type PlanSpace struct {
	X, Y, Width, Height float64
	Doors               [][2]float64
}

// readDeckPlan runs before the spaces, whose places must lie on the plan.
func (r *reader) readDeckPlan(file *section) {
	s := file.child("deck_plan")
	plan := &r.vessel.Plan
	if plan.Drawing = s.path("drawing"); plan.Drawing != "" {
		if ending := strings.ToLower(filepath.Ext(plan.Drawing)); ending != ".svg" && ending != ".png" {
			s.fail("drawing", "drawing must be an .svg or a .png file", "export the yard's drawing as one of those")
		}
	}
	if s.has("drawing") || s.has("width") || s.has("height") {
		s.require("width", "add the plan's width, in the unit of the spaces' places")
		s.require("height", "add the plan's height, in the unit of the spaces' places")
	}
	plan.Width, plan.Height = s.numberOr("width", 0, 0.01, maxPlanSize), s.numberOr("height", 0, 0.01, maxPlanSize)
}

func (r *reader) placeSpace(space *section, id string) {
	s := space.child("plan")
	if !space.has("plan") {
		return
	}
	length := func(key string, least float64) float64 {
		s.require(key, "write the rectangle like {x: 0, y: 0, width: 12, height: 8}")
		return s.numberOr(key, 0, least, maxPlanSize)
	}
	place := PlanSpace{X: length("x", 0), Y: length("y", 0), Width: length("width", 0.01), Height: length("height", 0.01)}
	space.onPlan("plan", place.X+place.Width, place.Y+place.Height)
	for _, door := range s.list("doors") {
		place.Doors = append(place.Doors, s.position("doors", resolve(door), "[[12, 4], [6, 0]]"))
	}
	put(&r.vessel.Plan.Spaces, id, place)
}

func (s *section) placePoint(tag string) {
	if at := s.value("at"); at != nil {
		put(&s.vessel.Plan.Points, tag, s.position("at", at, "[12, 4]"))
	}
}

func (s *section) position(key string, node *yaml.Node, example string) (at [2]float64) {
	if node.Kind != yaml.SequenceNode || len(node.Content) != len(at) {
		s.fail(key, key+" needs an x and a y", "write it like "+example)
		return at
	}
	for i, item := range node.Content {
		at[i], _ = s.parseNumber(key, s.clean(key, resolve(item)))
	}
	s.onPlan(key, at[0], at[1])
	return at
}

// onPlan refuses a place that nobody would see, and notes how far the places reach.
func (s *section) onPlan(key string, x, y float64) {
	const rounding = 1e-6
	width, height := cmp.Or(s.vessel.Plan.Width, maxPlanSize), cmp.Or(s.vessel.Plan.Height, maxPlanSize)
	if x < 0 || y < 0 || x > width+rounding || y > height+rounding {
		s.fail(key, fmt.Sprintf("%s reaches [%g, %g], which is outside the deck plan", key, x, y), "correct it, or the width and height of deck_plan")
	}
	s.planExtent = [2]float64{max(s.planExtent[0], x), max(s.planExtent[1], y)}
}

// finishDeckPlan fits a plan of no stated size around its places.
func (r *reader) finishDeckPlan(file *section) {
	plan := &r.vessel.Plan
	if len(plan.Spaces) == 0 {
		if plan.Width > 0 || len(plan.Points) > 0 {
			file.warn("deck_plan", "no space has a plan key, so no deck plan is shown", "give each space its rectangle, as in plan: {x: 0, y: 0, width: 12, height: 8}")
		}
		*plan = DeckPlan{}
		return
	}
	plan.Width, plan.Height = cmp.Or(plan.Width, r.planExtent[0]), cmp.Or(plan.Height, r.planExtent[1])
}
