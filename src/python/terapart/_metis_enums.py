"""The enums of metis.h in version 5.1, under pymetis's names."""

import enum


class ObjType(enum.IntEnum):
    CUT = 0
    VOL = 1
    NODE = 2


class GType(enum.IntEnum):
    DUAL = 0
    NODAL = 1


class PType(enum.IntEnum):
    RB = 0
    KWAY = 1


class OPType(enum.IntEnum):
    PMETIS = 0
    KMETIS = 1
    OMETIS = 2


class CType(enum.IntEnum):
    RM = 0
    SHEM = 1


class IPType(enum.IntEnum):
    GROW = 0
    RANDOM = 1
    EDGE = 2
    NODE = 3
    METISRB = 4


class RType(enum.IntEnum):
    FM = 0
    GREEDY = 1
    SEP2SIDED = 2
    SEP1SIDED = 3


class DebugLevel(enum.IntFlag):
    INFO = 1
    TIME = 2
    COARSEN = 4
    REFINE = 8
    IPART = 16
    MOVEINFO = 32
    SEPINFO = 64
    CONNINFO = 128
    CONTIGINFO = 256
    MEMORY = 2048


class OptionKey(enum.IntEnum):
    PTYPE = 0
    OBJTYPE = 1
    CTYPE = 2
    IPTYPE = 3
    RTYPE = 4
    DBGLVL = 5
    NITER = 6
    NCUTS = 7
    SEED = 8
    NO2HOP = 9
    MINCONN = 10
    CONTIG = 11
    COMPRESS = 12
    CCORDER = 13
    PFACTOR = 14
    NSEPS = 15
    UFACTOR = 16
    NUMBERING = 17
    HELP = 18
    TPWGTS = 19
    NCOMMON = 20
    NOOUTPUT = 21
    BALANCE = 22
    GTYPE = 23
    UBVEC = 24
