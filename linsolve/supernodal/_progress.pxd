cdef extern from "progress.h" nogil:
    cdef cppclass Progress:
        Progress(int panels) except +
        void reset()
        void finish(int begin, int end)
        void wait(int panel)
