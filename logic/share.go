package logic

// Side names one of a pair's two controllers.
type Side string

// The sides.
const (
	SideA Side = "a"
	SideB Side = "b"
)

// Share is what one side of a pair tells the other.
type Share struct {
	Version int `json:"version"`
}
