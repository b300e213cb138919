from .formulations.flow import flow as flow
from .formulations.three_index import three_index as three_index
from .formulations.variables import plan_of as plan_of
