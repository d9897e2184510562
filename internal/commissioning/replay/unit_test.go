package replay

import (
	"fmt"
	"strings"
	"testing"

	"nh3guard/internal/testkit/example"
)

// outcome gives the last reading of a log, or its fault, or the error. AT-104 sends counts here, and AT-102 sends mA.
func outcome(t *testing.T, file string, options Options) string {
	vessel := example.Vessel(t, "trawler", "exhaust_duct: true", "exhaust_duct: true, raw_range: [0, 32760], status: [{values: [3], means: fault}]")
	log, err := read(t, vessel, file, options)
	if err != nil {
		return err.Error()
	}
	var samples []string
	for _, s := range log.spool.latest[len(log.spool.latest)-1].Samples {
		samples = append(samples, strings.TrimSpace(fmt.Sprint(s.PPM, " ", faults[s.Fault])))
	}
	return "= " + strings.Join(samples, "; ") + "."
}

func columns(pairs ...string) Options { return Options{Columns: pairs} }

type outcomes []struct {
	file    string
	options Options
	want    string
}

func (cases outcomes) check(t *testing.T) {
	for _, c := range cases {
		if got := outcome(t, c.file, c.options); !strings.Contains(got, c.want) {
			t.Errorf("%q with %+v gave %q, want %q", c.file, c.options, got, c.want)
		}
	}
}

func TestAUnitIsNeverDropped(t *testing.T) {
	none := Options{}
	outcomes{
		{"time,NH3 (mA)\n0,12", columns("NH3 (mA)=AT-101"), "= 500."},
		{"time,NH3_mA\n0,12", columns("NH3_mA=AT-101"), "= 500."},
		{"time,NH3 (main room)\n0,12", columns("NH3 (main room)=AT-101"), "= 12."},
		{"time,CH1\n0,12", columns("CH1=AT-101 (mA)"), "= 500."},
		{"time,AT-101\n0,12 mA", none, "= 500."},
		{"time,AT-101（mA）\n０,１２．０", none, "= 500."},
		{"time,AT-101 mA\n0,12", none, "= 500."},
		{"Unit: mA\ntime,AT-101\n0,12", none, "= 500."},
		{"time,AT-101,Unit\n0,12,mA", none, "= 500."},
		{"time,AT-101,Unit,AT-301,Unit\n0,12,mA,12,ppm", none, "= 500; 12."},
		{"time,AT-101,AT-301,AT-301 unit\n0,12,12,mA", none, "= 12; 500."},
		{"time,AT-101\n0,1\n,mA\n1,12", none, "= 500."},
		{"time,tag,value,unit\n0,AT-101,12,mA", none, "= 500."},
		{"time,tag,Value (mA)\n0,AT-101,12", none, "= 500."},
		{"time,tag,value\n,,mA\n0,AT-101,12", none, "= 500."},
		{"time,tag,Loop [mA]\n0,AT-101,12", columns("Loop [mA]=ppm"), "= 500."},
		{"time,tag,value\n0,Room_mA,12", columns("Room_mA=AT-101"), "= 500."},

		{"time,NH3 %LEL\n0,12", columns("NH3 %LEL=AT-101"), `AT-101 is logged in "%LEL"; convert it to ppm or mA, or give --ppm-per "%LEL=1500"`},
		{"time,NH3 [µg/m³]\n0,12", columns("NH3 [µg/m³]=AT-101"), `--ppm-per "µg/m³=0.001412"`},
		{"time,NH3 (Vol.-%)\n0,12", columns("NH3 (Vol.-%)=AT-101"), `--ppm-per "Vol.-%=10000"`},
		{"time,NH3 (V)\n0,2", columns("NH3 (V)=AT-101"), `is logged in "V"`},
		{"time,NH3 мг/м³\n0,12", columns("NH3 мг/м³=AT-101"), `is logged in "мг/м³"`},
		{"time,AT-301,AT-101 %LEL\n0,0,12", none, `is logged in "%LEL"`},
		{"time,AT-101\n,µg/m³\n0,12", none, `is logged in "µg/m³"`},
		{"time,tag,value,unit\n0,AT-101,12,bar", none, `is logged in "bar"`},
		{"time,tag,ppm,unit\n0,AT-101,12,mA", none, `row 2: AT-101 is logged in both "ppm" and "mA"`},
		{"time,AT-301,NH3 AT-101 room\n0,0,400", none, `"NH3 AT-101 room" may hold the readings of AT-101`},
		{"time,AT-301,NH3 AT-101 room\n0,0,400", columns("NH3 AT-101 room=ignore"), "= 0."},
		{"time,AT-101 (% LEL)\n0,0.5", Options{PPMPer: []string{"%lel=1500"}}, "= 750."},
		{"time,AT-101\n0,12", Options{PPMPer: []string{"ppb"}}, `--ppm-per "ppb": write a unit`},
	}.check(t)
}

func TestADetectorThatDoesNotSendPPMNeedsAUnit(t *testing.T) {
	const asked = `log: the log gives no unit for AT-102, and that detector sends mA; give --unit "AT-102=mA" or --unit "AT-102=ppm"`
	unit := func(units ...string) Options { return Options{Units: units} }
	outcomes{
		{"time,AT-102\n0,4\n1,12", unit(), asked},
		{"time,AT-102\n0,0\n1,0", unit(), asked},
		{"time,AT-102\n0,4\n1,9999\n2,12", unit(), asked},
		{"time,tag,value\n0,AT-102,12", unit(), asked},
		{"time,AT-102\n0,0.5\n1,12\n2,240", unit(), "= 240."},
		{"time,AT-102,AT-101\n0,12,12", unit("at-102=mA"), "= 500; 12."},
		{"time,AT-102,AT-101 (ppm),AT-301\n0,12,12,12", unit("mA"), "= 500; 12; 500."},
		{"time,AT-104\n0,16380", unit(), `that detector sends counts; give --unit "AT-104=counts"`},
		{"time,AT-104\n0,16380", unit("counts"), "= 500."},
		{"time,AT-104\n0,3", unit("counts"), faults[faultCode]},
		{"time,AT-104\n0,3", unit("ppm"), "= 3."},
		{"time,AT-101\n0,3", unit("AT-1O1=mA"), `did you mean "AT-101"?`},
	}.check(t)
}

func TestAReadingThatTheLogMarksAsBadIsAFault(t *testing.T) {
	const winCC = `"VarName";"TimeString";"VarValue";"Validity";"Time_ms"` + "\n" + `"Pump";"17.03.2026 02:10:00";1;1;46098090277,7778` + "\n" +
		`"Room";"17.03.2026 02:10:00";61,5;1;46098090277,7778` + "\n"
	const end = `"$RT_OFF$";"17.03.2026 02:12:00";0;2;46098091666,6667` + "\n" + `"$RT_COUNT$";5;;;;`
	none, invalid := Options{}, "0 "+faults[markedInvalid]
	outcomes{
		{winCC + end, columns("Room=AT-101"), "= 61.5."},
		{winCC + `"Room";"17.03.2026 02:11:00";0;0;0` + "\n" + end, columns("Room=AT-101"), invalid},
		{winCC + end, none, `none of its names is a detector's tag; give --column NAME=TAG for each detector among "Time_ms", "Pump", "Room"`},
		{winCC + end, columns("Rom=AT-101"), `did you mean "Room"?`},
		{"time,tag,value,quality\n0,AT-101,0,BadNotConnected", none, invalid},
		{"time,tag,value,quality\n0,AT-101,40,Uncertain", none, "= 40 " + faults[markedUncertain]},
		{"time,tag,value,quality\n0,AT-101,0,GoodLocalOverride", none, faults[markedUncertain]},
		{"time,AT-101,AT-301,AT-301 status\n0,7,0,FAULT", none, "= 7; " + invalid},
		{"time,AT-101 (ppm),AT-101 (quality)\n0,7,192", none, "= 7."},
		{"time,AT-101,Status\n0,7,0", none, `row 2: "0" under "Status" may or may not mark a good reading; give --valid VALUE`},
		{"time,AT-101,Status\n0,7,0", Options{Valid: []string{"0"}}, "= 7."},
		{"time,AT-101,Status\n0,7,4", Options{Valid: []string{"0"}}, invalid},
		{"time,AT-101,Status\n0,7,4", columns("Status=ignore"), "= 7."},
		{"time,AT-101,Gyldig\n0,7,nei", Options{Columns: []string{"Gyldig=validity"}, Valid: []string{"ja"}}, invalid},
	}.check(t)
}
