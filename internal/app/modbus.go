package app

func (a *App) startModbusServer() {}
