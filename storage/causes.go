package storage

import "sort"

// maxRuns bounds the memory of causes at 1.5 MiB. A run ends only when an event
// from elsewhere comes between two of the logic's, so this reaches back months.
const maxRuns = 1 << 16

// causes remembers the seq that each of the logic's events was given.
type causes struct{ runs []run }

// run is a stretch in which ids and seqs rise together.
type run struct{ id, seq, count uint64 }

func (c *causes) add(id, seq uint64) {
	if id == 0 {
		return
	}
	if len(c.runs) > 0 {
		switch last := &c.runs[len(c.runs)-1]; {
		case id == last.id+last.count && seq == last.seq+last.count:
			last.count++
			return
		case id < last.id+last.count: // a new logic, counting from 1 again
			c.runs = nil
		}
	}
	if len(c.runs) == maxRuns {
		c.runs = c.runs[1:]
	}
	c.runs = append(c.runs, run{id, seq, 1})
}

// seq returns the seq of an id, or zero if it was dropped or is forgotten.
func (c *causes) seq(id uint64) uint64 {
	i := sort.Search(len(c.runs), func(i int) bool { return c.runs[i].id+c.runs[i].count > id })
	if i == len(c.runs) || id < c.runs[i].id {
		return 0
	}
	return c.runs[i].seq + id - c.runs[i].id
}

// forgetAfter undoes the numbering of a transaction that failed.
func (c *causes) forgetAfter(seq uint64) {
	for len(c.runs) > 0 {
		last := &c.runs[len(c.runs)-1]
		if last.seq <= seq {
			last.count = min(last.count, seq-last.seq+1)
			return
		}
		c.runs = c.runs[:len(c.runs)-1]
	}
}
