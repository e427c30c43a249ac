"""Has GDAL write the NetCDF files that standard input describes, with dimensions in any order."""
import json
import struct
import sys

from osgeo import gdal

gdal.UseExceptions()
TEXT = gdal.ExtendedDataType.CreateString()
DOUBLE = gdal.ExtendedDataType.Create(gdal.GDT_Float64)


def write_variable(group, dimensions, name, along, values, type="Float64", attributes={}):
    is_text = isinstance(values[0], str)
    own = TEXT if is_text else gdal.ExtendedDataType.Create(gdal.GetDataTypeByName(type))
    array = group.CreateMDArray(name, [dimensions[one] for one in along], own)
    for key, value in attributes.items():
        if key == "_FillValue":
            array.SetNoDataValueDouble(value)
        else:
            shape = [len(value)] if isinstance(value, list) else []
            array.CreateAttribute(key, shape, TEXT if isinstance(value, str) else DOUBLE).Write(value)
    if is_text:
        array.Write(values)
    else:
        array.Write(struct.pack(f"{len(values)}d", *values), buffer_datatype=DOUBLE)


for path, file in json.load(sys.stdin).items():
    dataset = gdal.GetDriverByName("netCDF").CreateMultiDimensional(path)
    group = dataset.GetRootGroup()
    dimensions = {name: group.CreateDimension(name, None, None, size) for name, size in file["sizes"].items()}
    for name, variable in file["variables"].items():
        write_variable(group, dimensions, name, **variable)
    dataset = group = dimensions = None
