Simulated: a German mount's pointing run [equatorial, latitude -33.8666667]
T   40  10.0850   58.270  -0.0655
  IH          -837.7693     2.11930
  ID          +312.2903     2.40411
  NP           +49.5182     3.82091
  CH          -159.3823     2.25074
  ME          -138.7974     2.02495
  MA           +51.8640     3.13401
END
