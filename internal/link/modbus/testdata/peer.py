"""Two pymodbus devices: peer.py tcp|rtu PORT, or peer.py serial PATH."""

import asyncio
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext, ModbusSparseDataBlock
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer
from pymodbus.transaction import ModbusRtuFramer, ModbusSocketFramer


def device(holding):
    return ModbusSlaveContext(
        hr=holding,
        ir=ModbusSequentialDataBlock(0, [0xFFFB]),
        co=ModbusSequentialDataBlock(0, [False] * 20),
        di=ModbusSequentialDataBlock(0, [i == 9 for i in range(12)]),
        zero_mode=True,
    )


async def main(kind, place):
    # 12.56 as a float, high word first in device 3 and low word first in device 4.
    context = ModbusServerContext(
        {
            3: device(ModbusSparseDataBlock({2: 0x4148, 3: 0xF5C3, 6: 1, 7: 0})),
            4: device(ModbusSequentialDataBlock(0, [0xF5C3, 0x4148, 0, 0])),
        },
        single=False,
    )
    if kind == "serial":
        server = ModbusSerialServer(context, ModbusRtuFramer, port=place, baudrate=9600, ignore_missing_slaves=True)
        await server.start()
        print("ready", flush=True)
        await asyncio.Event().wait()
    framer = ModbusRtuFramer if kind == "rtu" else ModbusSocketFramer
    server = ModbusTcpServer(context, framer, address=("127.0.0.1", int(place)), allow_reuse_address=True, ignore_missing_slaves=True)
    serving = asyncio.create_task(server.serve_forever())
    await asyncio.wait([serving, server.serving], return_when=asyncio.FIRST_COMPLETED)
    if serving.done():
        serving.result()  # which says why it cannot listen
    print("ready", flush=True)
    await serving


asyncio.run(main(*sys.argv[1:]))
