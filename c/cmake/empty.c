/* CMake makes no library without a source. All of this one's code is in cargo's archive. */
typedef int trueorbit_nothing;
