enable_language(CXX)
