package iolist

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"

	"golang.org/x/text/unicode/norm"

	"nh3guard/controller/config"
	"nh3guard/internal/formats/table"
	"nh3guard/internal/plumbing/spelling"
)

// comment is the key of a column that is only carried into the vessel file's comments.
const comment = "comment"

var (
	// pointKeys is every key that a point may have in the vessel file.
	// In a list, order goes by word_order: a column headed Order is about purchasing.
	pointKeys = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(
		slices.Concat(config.Keys("detector"), config.Keys("input"), config.Keys("output"))))), func(key string) bool { return key == "order" })
	spaceKeys  = []string{"space", "space_name", "space_kind", "serves"}
	columnKeys = slices.Concat(pointKeys, spaceKeys, []string{comment}, mainNodeKeys, feedbackKeys, statusKeys)
)

// synonyms gives the key for other usual headings. Each yields to a column headed by the key itself.
var synonyms = func() map[string]string {
	headings := map[string][]string{
		"tag":        {"tag_no", "tag_nr", "tagnr", "tag_number", "tag_name", "tagname"},
		"name":       {"description", "service"},
		"space":      {"location", "room", "compartment", "area", "space_id"},
		"space_kind": {"space_type", "room_type"},
		"kind":       {"type", "function"},
		"node":       {"node_id", "nodeid", "opc_ua_node", "opc_ua_node_id", "address"},
		"node_b":     {"node_id_b", "address_b", "side_b", "side_b_node", "register_b"},
		"link":       {"plc"},
		"range_ppm":  {"range", "measuring_range", "measuring_range_ppm", "full_scale", "full_scale_ppm"},
		"signal":     {"signal_type"},
		"feedback":   {"feedback_node", "feedback_node_id", "feedback_address", "feedback_register"},
		"invert":     {"inverted", "inverse"},
		"unit":       {"units"},
		"low":        {"low_limit"},
		"high":       {"high_limit"},
		"device":     {"unit_id", "slave_id", "slave_address", "device_id", "modbus_id"},
		"register":   {"modbus_register"},
		"word_order": {"byte_order"},
		"make":       {"manufacturer"},

		"serial_number": {"serial_no", "serial_nr"},
		comment:         {"comments", "remark", "remarks", "note", "notes"},
	}
	for _, group := range statusGroups {
		headings[group+"_node"] = []string{group + "_node_id", group + "_address", group + "_register"}
		headings[group+"_values"] = []string{group + "_value"}
	}
	keys := map[string]string{}
	for key, others := range headings {
		for _, heading := range others {
			keys[heading] = key
		}
	}
	return keys
}()

var (
	// hint matches what a heading may end with and mean the same. "Invert (0 = yes)" does not.
	hint = regexp.MustCompile(`(?i)(\s*([?*:]|[(\[]?\b(y ?/ ?n|yes ?/ ?no|j ?/ ?n|ja ?/ ?nein?|true ?/ ?false|1 ?/ ?0|0 ?/ ?1|[1xy] ?= ?yes)[)\]]?|` +
		`[(\[](x|optional|required|if any|opc ?ua)[)\]]))+$`)
	timeUnit     = regexp.MustCompile(`^(.+)_(ms|s|secs?|seconds|min|minutes|h|hours|days|weeks|months)$`)
	durationKeys = []string{"after", "within", "delay", "calibration_interval"}
)

// naming holds the user's own keys for headings.
type naming map[string]string

func newNaming(pairs []string) (naming, error) {
	own := naming{}
	for _, pair := range pairs {
		heading, key, ok := table.SplitPair(pair)
		if !ok {
			return nil, fmt.Errorf("--column %q: write HEADING=KEY, as in --column Rom=space", pair)
		}
		meant, _ := usualKey(key)
		if meant == "" {
			return nil, fmt.Errorf("--column %q: there is no such key; %s", pair, spelling.Suggest(key, columnKeys))
		}
		own[spelling.Fold(heading)] = meant
	}
	return own, nil
}

// key returns the key that a heading stands for, or "", and whether that is beyond doubt.
func (n naming) key(heading string) (key string, exact bool) {
	if key, own := n[spelling.Fold(heading)]; own {
		return key, true
	}
	return usualKey(heading)
}

func usualKey(heading string) (key string, exact bool) {
	if folded := spelling.Fold(heading); slices.Contains(columnKeys, folded) {
		return folded, true
	}
	plain := spelling.Fold(hint.ReplaceAllString(norm.NFKC.String(heading), ""))
	if parts := timeUnit.FindStringSubmatch(plain); parts != nil && slices.Contains(durationKeys, parts[1]) {
		return parts[1], false
	}
	if key = cmp.Or(synonyms[plain], plain); !slices.Contains(columnKeys, key) {
		return "", false
	}
	return key, false
}

// isHeader asks for less than is needed, so that a missing column can be named.
func (n naming) isHeader(cells []string) bool {
	found := map[string]bool{}
	for _, cell := range cells {
		key, _ := n.key(cell)
		found[key] = true
	}
	return found["tag"] && (found["node"] || found["kind"] || found["space"]) || found["node"] && found["kind"] && found["space"] || isTagTable(cells)
}

// isTagTable recognises the header of the PLC tag table that TIA Portal exports.
func isTagTable(header []string) bool {
	has := func(heading string) bool {
		return slices.ContainsFunc(header, func(cell string) bool { return spelling.Fold(cell) == heading })
	}
	return has("name") && has("data_type") && has("logical_address")
}
