package app

func (a *App) keepVesselFile() {}
