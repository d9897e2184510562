package textfile

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// Decimal is the mark that a file puts before a fraction. The zero value means not known.
type Decimal byte

// The decimal marks.
const (
	Point Decimal = '.'
	Comma Decimal = ','
)

// Set takes the mark from a command line.
func (d *Decimal) Set(text string) error {
	switch strings.ToLower(text) {
	case "point", ".":
		*d = Point
	case "comma", ",":
		*d = Comma
	default:
		return errors.New("use point or comma")
	}
	return nil
}

type ambiguousError struct{ text, either, or string }

func (e *ambiguousError) Error() string {
	return fmt.Sprintf("%q could mean %s or %s", e.text, e.either, e.or)
}

// IsAmbiguous reports whether an error means that a number or a date can be read in two ways.
func IsAmbiguous(err error) bool {
	_, ambiguous := errors.AsType[*ambiguousError](err)
	return ambiguous
}

var (
	numberVariants = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "'", " ", "\u2019", " ", "_", " ")
	plainNumber    = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	// A number's whole part is plain digits, or thousands set apart in any one way.
	numberWith = map[Decimal]*regexp.Regexp{
		Point: regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}((,\d{3})+|( \d{3})+))(\.\d*)?([eE][+-]?\d+)?$`),
		Comma: regexp.MustCompile(`^[+-]?(\d*|[1-9]\d{0,2}((\.\d{3})+|( \d{3})+))(,\d*)?([eE][+-]?\d+)?$`),
	}
	toPlain = map[Decimal]*strings.Replacer{
		Point: strings.NewReplacer(",", "", " ", ""),
		Comma: strings.NewReplacer(".", "", " ", "", ",", "."),
	}
)

// Number reads a finite number with either decimal mark and any thousands separator.
// The mark is needed only for the likes of "1,250", which [IsAmbiguous] without it.
func Number(text string, mark Decimal) (float64, error) {
	if value, found, orThousands, ok := simpleNumber(text); ok && (!orThousands || found == mark) {
		return value, nil
	}
	withPoint, pointFits := numberAs(text, Point)
	withComma, commaFits := numberAs(text, Comma)
	switch {
	case !pointFits && !commaFits:
		return 0, fmt.Errorf("%.40q is not a number", text)
	case !pointFits, commaFits && mark == Comma:
		return withComma, nil
	case !commaFits, mark == Point, withPoint == withComma:
		return withPoint, nil
	}
	return 0, &ambiguousError{text, FormatNumber(withPoint), FormatNumber(withComma)}
}

// simpleNumber spares the patterns for nearly all of a long log: figures with at most one mark, and perhaps
// an exponent. It returns the mark, and whether that could also stand between thousands.
func simpleNumber(text string) (value float64, mark Decimal, orThousands, ok bool) {
	const figures = "0123456789"
	unsigned := strings.TrimPrefix(text, "-")
	rest := strings.TrimLeft(unsigned, figures)
	if whole := len(unsigned) - len(rest); rest != "" && (rest[0] == '.' || rest[0] == ',') {
		mark, orThousands = Decimal(rest[0]), len(rest) == 4 && whole >= 1 && whole <= 3 && unsigned[0] != '0'
		rest = strings.TrimLeft(rest[1:], figures)
	}
	if rest != "" && (rest[0] != 'e' && rest[0] != 'E' || strings.Trim(rest[1:], "+-"+figures) != "") {
		return 0, 0, false, false
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return value, mark, orThousands && rest == "", err == nil
}

func numberAs(text string, mark Decimal) (float64, bool) {
	text = numberVariants.Replace(width.Fold.String(strings.TrimSpace(text)))
	if !numberWith[mark].MatchString(text) {
		return 0, false
	}
	value, err := strconv.ParseFloat(toPlain[mark].Replace(text), 64)
	return value, err == nil
}

// FormatNumber writes a number in full, with a decimal point and no exponent.
func FormatNumber(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

// LooksFractional reports whether the point in a number is best taken as a decimal one where
// that is usual. In the likes of 1.800 it is not: that last zero serves only those who mean thousands.
func LooksFractional(text string) bool {
	return strings.Contains(text, ".") && !strings.HasSuffix(text, "0")
}

// DecimalIn returns the mark that some numbers show between them, or zero if they show neither or both.
// pointUsual says that whatever wrote them would normally use a point.
func DecimalIn(texts iter.Seq[string], pointUsual bool) Decimal {
	var point, comma bool
	for text := range texts {
		_, mark, orThousands, simple := simpleNumber(text)
		if simple && mark == 0 {
			continue
		}
		pointFits, commaFits := mark == Point || orThousands, mark == Comma || orThousands
		if !simple {
			_, pointFits = numberAs(text, Point)
			_, commaFits = numberAs(text, Comma)
		}
		point = point || pointFits && (!commaFits || pointUsual && LooksFractional(text))
		comma = comma || commaFits && !pointFits
	}
	switch {
	case point == comma:
		return 0
	case point:
		return Point
	}
	return Comma
}
