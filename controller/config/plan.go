package config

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
