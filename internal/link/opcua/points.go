package opcua

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/ua"
	"golang.org/x/sync/errgroup"

	"nh3guard/controller/config"
	"nh3guard/internal/link"
	"nh3guard/internal/plumbing/contain"
	"nh3guard/internal/plumbing/sleep"
	"nh3guard/logic"
)

const (
	// namespacePeriod spaces the reads of the namespaces, if any node names one by its URI.
	namespacePeriod = 2 * time.Second
	// recheckPeriod spaces the reads of slow nodes, and of the types of outputs that give no value.
	recheckPeriod = time.Second
	// namePeriod spaces the reads of the browse names of written nodes. A trip cannot wait for one of its own.
	namePeriod = 100 * time.Millisecond
)

// points is a session as a [link.Session].
type points struct {
	session *Session

	mu        sync.Mutex
	variables map[string]*variable // by id
}

// variable is what a session has learnt about a node.
type variable struct {
	node Node
	uses []nameKey     // if its id is numeric
	typ  atomic.Uint32 // a Type
	// distrust says why the node may be another variable than the one meant; nil if there is no such reason.
	distrust atomic.Pointer[string]
}

func (s *Session) points() *points {
	p := &points{session: s, variables: map[string]*variable{}}
	for _, use := range s.link.numeric {
		v := p.variable(use.Node)
		v.uses = append(v.uses, use.nameKey)
		v.distrust.Store(new(tooSlow.Explain())) // until its name has been read
	}
	return p
}

// named takes the browse name that the node has now, and says why it cannot be used, or nothing.
func (v *variable) named(names *Names, browseName Value) (why string) {
	for _, use := range v.uses {
		why = cmp.Or(why, names.compare(use, browseName))
	}
	if why == "" {
		v.distrust.Store(nil)
	} else {
		v.distrust.Store(new(why))
	}
	return why
}

func (p *points) variable(id string) *variable {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.variables[id] == nil {
		p.variables[id] = &variable{node: p.session.Resolve(id)}
	}
	return p.variables[id]
}

func (p *points) Server() *logic.Server { return new(p.session.server) }
func (p *points) Close()                { p.session.Close() }

// Watch looks out for a new program in the PLC, and for slow nodes that have recovered.
func (p *points) Watch(ctx context.Context) error {
	group, ctx := errgroup.WithContext(ctx)
	repeat := func(period time.Duration, work func() error) {
		group.Go(func() (err error) {
			for err == nil && sleep.For(ctx, period) {
				err = contain.Call(work)
			}
			return err
		})
	}
	group.Go(func() error { return p.session.watchSlow(ctx) })
	if p.session.link.namesByURI {
		repeat(namespacePeriod, p.session.checkNamespaces)
	}
	// A server that takes one node in a request cannot give a name with its value.
	watched := slices.DeleteFunc(slices.Clone(p.session.link.numeric), func(n numericNode) bool { return !n.written && p.session.readLimit > 1 })
	if len(watched) > 0 {
		repeat(namePeriod, func() error { return p.checkNames(watched) })
	}
	return group.Wait()
}

// checkNames compares the browse names of those nodes with the ones remembered.
func (p *points) checkNames(numeric []numericNode) error {
	nodes := make([]Node, len(numeric))
	for i, n := range numeric {
		nodes[i] = p.variable(n.Node).node
	}
	names, err := p.session.readOnce(nodes, ua.AttributeIDBrowseName)
	for i, name := range names {
		if name.Status != tooSlow { // being slow must not keep an output from its trip
			p.variable(numeric[i].Node).named(p.session.link.names, name)
		}
	}
	return err
}

func (p *points) Write(writes []link.Write) error {
	var sent []nodeWrite
	var asked []*link.Write
	for i := range writes {
		w := &writes[i]
		v := p.variable(w.Node.ID)
		if why := v.distrust.Load(); why != nil {
			w.Refused = *why
		} else if w.Node.Element != config.Whole || w.Node.Bit != config.Whole {
			w.Refused = "part of an OPC UA variable cannot be written safely; give the point its own variable"
		} else {
			sent, asked = append(sent, nodeWrite{Node: v.node, Type: Type(v.typ.Load()), On: w.On, withdrawn: w.IsWithdrawn}), append(asked, w)
		}
	}
	if err := p.session.writeAll(sent); err != nil {
		return err
	}
	for i, w := range asked {
		if w.Refused = ""; !sent[i].Result.Good() {
			w.Refused = sent[i].Result.Explain()
		}
	}
	return nil
}

// pointReader is a [nodeReader] as a [link.Reader].
type pointReader struct {
	reader *nodeReader
	// These run parallel to the reader's nodes.
	places    []int // among the points
	variables []*variable

	written []int     // the nodes whose type a write will need
	askedAt time.Time // when types were last asked for
	batch   []int
}

func (p *points) NewReader(list []link.Point) link.Reader {
	r := new(pointReader)
	var nodes []Node
	for _, last := range [...]bool{false, true} {
		for place, point := range list {
			if point.Last != last {
				continue
			}
			if point.Written {
				r.written = append(r.written, len(nodes))
			}
			v := p.variable(point.ID)
			node := v.node
			if len(v.uses) > 0 && p.session.readLimit > 1 {
				node = node.withName()
			}
			nodes, r.places, r.variables = append(nodes, node), append(r.places, place), append(r.variables, v)
		}
	}
	r.reader = p.session.newReader(nodes, ua.AttributeIDValue)
	return r
}

func (r *pointReader) Read(values []link.Value, arrived func([]int)) error {
	err := r.reader.each(func(indexes []int) {
		r.batch = r.batch[:0]
		for _, i := range indexes {
			values[r.places[i]], r.batch = r.value(i), append(r.batch, r.places[i])
		}
		arrived(r.batch)
	})
	if err != nil {
		return err
	}
	return r.learnTypes()
}

// value gives a node's value, unless it may be another variable's.
func (r *pointReader) value(i int) link.Value {
	v, value := r.variables[i], r.reader.values[i]
	if value.name != nil {
		if why := v.named(r.reader.session.link.names, *value.name); why != "" {
			return link.Fault(why)
		}
	} else if why := v.distrust.Load(); why != nil {
		return link.Fault(*why)
	}
	return value.Plain()
}

// learnTypes takes each written node's type from its value or, failing that, from its DataType attribute.
func (r *pointReader) learnTypes() error {
	var untyped []*variable
	var nodes []Node
	for _, i := range r.written {
		if typ := r.reader.values[i].dataType(); typ != 0 {
			r.variables[i].typ.Store(uint32(typ))
		} else {
			untyped, nodes = append(untyped, r.variables[i]), append(nodes, r.variables[i].node)
		}
	}
	if len(untyped) == 0 || time.Since(r.askedAt) < recheckPeriod {
		return nil
	}
	declared, err := r.reader.session.readOnce(nodes, ua.AttributeIDDataType)
	r.askedAt = time.Now()
	for i, value := range declared {
		if typ := value.asType(); typ != 0 {
			untyped[i].typ.Store(uint32(typ))
		}
	}
	return err
}
