# Run at every build, so that result files name the commit that wrote them.
execute_process(COMMAND git describe --always --dirty --abbrev=12 --exclude=*
                WORKING_DIRECTORY ${SOURCE} OUTPUT_VARIABLE COMMIT
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
if(NOT COMMIT OR NOT EXISTS ${SOURCE}/.git)
  set(COMMIT unknown)
  if(EXISTS ${SOURCE}/COMMIT)  # a kit's, whose source may have been edited since
    file(STRINGS ${SOURCE}/COMMIT made_from)
    set(COMMIT "kit of ${made_from}")
  endif()
endif()
configure_file(${SOURCE}/cmake/version.cpp.in ${OUTPUT} @ONLY)
