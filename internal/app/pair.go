package app

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"

	"nh3guard/logic"
)

// CheckSide says what is wrong with the choice of side for the vessel.
func (o *Options) CheckSide() error {
	switch isPair := o.Vessel.Plant.Pair; {
	case !isPair && (o.Side != "" || o.PairListen != ""):
		return errors.New("--side and --pair-listen are for a pair, and the vessel file has none: add pair to it, or leave them out")
	case isPair && o.Side == "":
		return errors.New("the vessel file describes a pair of controllers: say which this is, with --side a or --side b")
	case isPair && o.Side != logic.SideA && o.Side != logic.SideB:
		return fmt.Errorf("--side %q is not a side: use a or b", o.Side)
	}
	return nil
}

// startPair counts the way to the other side as protection, although no trip waits for it.
func (a *App) startPair() {
	if a.partner == nil {
		return
	}
	a.supervise(a.protection, "pair", func(ctx context.Context) error { return a.partner.Run(ctx, a.Controller.Hear) })
	a.watch(logic.ComponentFailed, "pair's secret", a.partner.Fault)
}

// offerPanel tells the other side where this side's panel is, as a browser elsewhere would reach it.
func (a *App) offerPanel() {
	panel, err := url.Parse(a.URL)
	if a.partner == nil || err != nil {
		return
	}
	if host, _, _ := net.SplitHostPort(a.options.Listen); host == "" || net.ParseIP(host).IsUnspecified() {
		panel.Host = net.JoinHostPort(a.partner.Host(), panel.Port())
	}
	a.partner.SetURL(panel.String())
}
